#include "air/waveforms.h"

#include <string.h>

bl_waveforms bl_waveforms_take(bl_arena *arena, int antennas, size_t before)
{
    enum { ALIGNMENT = 16 }; /* floats in the widest vector */
    before = (before + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    const size_t stride = before + BL_CHUNK + BL_PATH_TILE; /* the kernel works on whole tiles */
    float *values = BL_TAKE(arena, 2 * (size_t)antennas * stride, float);
    return (bl_waveforms){.first = values ? values + before : NULL, .stride = stride};
}

void bl_waveforms_clear(bl_waveforms waveforms, int antennas, size_t samples)
{
    for (int part = 0; part < 2 * antennas; part++)
        memset(bl_waveform_part(waveforms, part), 0, samples * sizeof(float));
}

static double sum_of_squares(const float *values, size_t count)
{
    enum { WAYS = 16 }; /* sums side by side, which the compiler can vectorise */
    float sums[WAYS] = {0};
    const size_t whole = count - count % WAYS;
    for (size_t n = 0; n < whole; n += WAYS)
        for (size_t k = 0; k < WAYS; k++)
            sums[k] += values[n + k] * values[n + k];
    double sum = 0;
    for (size_t k = 0; k < WAYS; k++)
        sum += sums[k];
    for (size_t n = whole; n < count; n++)
        sum += values[n] * values[n];
    return sum;
}

double bl_waveforms_energy(bl_waveforms waveforms, int antennas, size_t samples)
{
    double energy = 0;
    for (int part = 0; part < 2 * antennas; part++)
        energy += sum_of_squares(bl_waveform_part(waveforms, part), samples);
    return energy;
}
