#include "air/delay.h"

#include <math.h>

enum { TAPS = 2 * BL_DELAY_REACH };

/* Kaiser's formula gives this for 24 taps and a signal that fills 85% of the band. The response is
 * then within -50 dB of the exact one. */
static const double KAISER_BETA = 5.6;

/* A delay this close to a whole number of samples counts as that number. */
static const double ON_SAMPLE = 1e-4;

bl_delay bl_delay_take(bl_arena *arena, int antennas)
{
    return (bl_delay){.window = bl_waveforms_take(arena, antennas, TAPS - 1)};
}

double bl_delay_applied(double samples)
{
    const bool is_whole =
        samples < BL_DELAY_REACH - 1 || fabs(samples - round(samples)) < ON_SAMPLE;
    return is_whole ? round(samples) : samples;
}

/* The modified Bessel function I0 of the root of its argument, by its series. */
static double bessel_of_root(double square)
{
    enum { TERMS = 14 }; /* the next is below 1e-10 of the sum, up to KAISER_BETA */
    double sum = 1, term = 1;
    for (int k = 1; k <= TERMS; k++) {
        term *= square * (0.25 / (k * k));
        sum += term;
    }
    return sum;
}

/* The weights are a sinc under a Kaiser window. */
void bl_delay_set(bl_delay *delay, double samples)
{
    const double applied = bl_delay_applied(samples);
    delay->whole = (size_t)applied;
    delay->fraction = applied - floor(applied);
    if (delay->fraction == 0)
        return;
    const double beta_squared = KAISER_BETA * KAISER_BETA;
    const double scale = sin(M_PI * delay->fraction) / M_PI / bessel_of_root(beta_squared);
    for (int tap = 0; tap < TAPS; tap++) {
        const int whole_offset = tap - (BL_DELAY_REACH - 1);
        const double offset = whole_offset - delay->fraction, place = offset / BL_DELAY_REACH;
        const double window = bessel_of_root(beta_squared * (1 - place * place));
        delay->weights[tap] = (float)((whole_offset % 2 ? scale : -scale) * window / offset);
    }
}

void bl_delay_read(const bl_delay *delay, const bl_kernels *kernels, const bl_history *history,
                   size_t samples, bl_waveforms out)
{
    if (delay->fraction == 0) {
        bl_history_read(history, samples + delay->whole, samples, out);
        return;
    }
    static const float complex unit_gain[] = {1, 0, 0, 0};
    const bl_moving_paths filter = {.count = 1,
                                    .rows = 1,
                                    .columns = 1,
                                    .taps = TAPS,
                                    .weights = delay->weights,
                                    .cubics = unit_gain};
    const bl_waveforms in = delay->window;
    bl_history_read(history, samples + delay->whole + BL_DELAY_REACH, samples + TAPS - 1,
                    (bl_waveforms){.first = in.first - (TAPS - 1), .stride = in.stride});
    bl_waveforms_clear(out, history->antennas, samples);
    for (int a = 0; a < history->antennas; a++)
        kernels->add_paths(
            &filter, (bl_waveforms){.first = bl_waveform_part(in, 2 * a), .stride = in.stride},
            samples, (bl_waveforms){.first = bl_waveform_part(out, 2 * a), .stride = out.stride});
}
