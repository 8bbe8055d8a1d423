#include "channel/jakes.h"

#include <math.h>

static uint64_t to_phase(double turns)
{
    return (uint64_t)llrint((turns - rint(turns)) * 0x1p63) * 2;
}

/* Even angles make one process's own autocorrelation J0, out to about eight Doppler periods. They
 * are turned by about a quarter of their spacing, since otherwise pairs of them would have the same
 * shift. Each process is turned a little differently, so that no two share a frequency. */
void bl_jakes_init(bl_sinusoids *process, const bl_kernels *kernels, uint64_t key, size_t index,
                   double cycles, double late_cycles)
{
    uint32_t words[BL_SINUSOIDS + 2 * BL_WORD_GROUP];
    kernels->random_words((bl_draw){key, BL_DRAW_SINUSOIDS, index}, BL_SINUSOIDS + 1, words);
    const double offset = 0.1 + 0.3 * words[BL_SINUSOIDS] * 0x1p-32,
                 spacing = 2 * M_PI / BL_SINUSOIDS;
    double cosine = cos(offset * spacing), before = cos((offset - 1) * spacing);
    for (int m = 0; m < BL_SINUSOIDS; m++) {
        process->steps[m] = to_phase(cycles * cosine);
        process->phases[m] =
            ((uint64_t)words[m] << 32) - (late_cycles > 0 ? to_phase(late_cycles * cosine) : 0);
        const double next = 2 * cos(spacing) * cosine - before;
        before = cosine;
        cosine = next;
    }
}

void bl_jakes_sample(const bl_sinusoids *process, const bl_kernels *kernels, int64_t first,
                     size_t count, size_t stride, float complex *values)
{
    kernels->sum_sinusoids(process, (uint64_t)first, count, stride, values);
    for (size_t i = 0; i < count; i++)
        values[i * stride] *= 1 / sqrtf(BL_SINUSOIDS);
}
