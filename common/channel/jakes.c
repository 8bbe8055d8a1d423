#include "channel/jakes.h"

#include "base/error.h"

#include <math.h>

static uint64_t to_phase(double turns)
{
    return (uint64_t)llrint((turns - rint(turns)) * 0x1p63) * 2;
}

/* Where in its sector a wave may arrive. Waves at x and 1 - x of mirrored sectors would have
 * opposite shifts, and one run would then not be circular, so all stay in the first half. A wider
 * range keeps processes further apart, and a narrower one follows J0 more closely. Over 4,000 draws
 * of 10,000 Doppler periods, this range gave |E h^2| up to 0.015, correlations up to 0.054, and an
 * autocorrelation within 0.018 of J0. */
static const double FIRST_PLACE = 0.06, LAST_PLACE = 0.44;

/* A wave has the same shift whether it comes from the left of the motion or from the right. So the
 * half circle is cut into equal sectors, and one wave arrives from a random place in each. */
void bl_jakes_init(bl_sinusoids *process, const bl_kernels *kernels, uint64_t key, size_t index,
                   double cycles, double late_cycles)
{
    uint32_t words[2 * BL_SINUSOIDS];
    const uint32_t *phases = words, *places = words + BL_SINUSOIDS;
    const bl_draw draw = {.key = key, .purpose = BL_DRAW_SINUSOIDS, .frame = index};
    kernels->random_words(draw, BL_COUNT(words), words);

    const double sector = M_PI / BL_SINUSOIDS, turn_cosine = cos(sector), turn_sine = sin(sector);
    double start_cosine = 1, start_sine = 0; /* of the angle at which the sector starts */
    for (int m = 0; m < BL_SINUSOIDS; m++) {
        const double past =
            sector * (FIRST_PLACE + (LAST_PLACE - FIRST_PLACE) * places[m] * 0x1p-32);
        /* cos(start + past) by its Taylor series, which is much quicker and good to 3e-7. */
        const double shift = start_cosine * (1 - past * past / 2) - start_sine * past;
        process->steps[m] = to_phase(cycles * shift);
        process->phases[m] = (uint64_t)phases[m] << 32;
        if (late_cycles > 0)
            process->phases[m] -= to_phase(late_cycles * shift);

        const double next_cosine = start_cosine * turn_cosine - start_sine * turn_sine;
        start_sine = start_sine * turn_cosine + start_cosine * turn_sine;
        start_cosine = next_cosine;
    }
}

float complex bl_single_wave(double cycles, double late_cycles, int64_t step)
{
    const uint64_t phase = (uint64_t)step * to_phase(cycles) - to_phase(late_cycles);
    return (float complex)cexp(2 * M_PI * I * 0x1p-64 * (double)phase);
}

void bl_jakes_sample(const bl_sinusoids *process, const bl_kernels *kernels, int64_t first,
                     size_t count, size_t stride, float complex *values)
{
    kernels->sum_sinusoids(process, (uint64_t)first, count, stride, values);
    for (size_t i = 0; i < count; i++)
        values[i * stride] *= 1 / sqrtf(BL_SINUSOIDS);
}
