#include "air/mixer.h"

#include "base/error.h"

#include <math.h>

static double complex phasor_of(uint64_t phase)
{
    return cexp(2 * M_PI * I * 0x1p-64 * (double)(int64_t)phase);
}

void bl_mixer_set_shift(bl_mixer *mixer, double cycles)
{
    mixer->phase += mixer->done * mixer->step;
    mixer->done = 0;
    mixer->step = (uint64_t)llrint(cycles * 0x1p63) * 2;
    const double complex turn = phasor_of(mixer->step);
    double complex turned = 1;
    for (size_t n = 0; n < BL_MIXER_TURNS; n++) {
        mixer->cosines[n] = (float)creal(turned);
        mixer->sines[n] = (float)cimag(turned);
        turned *= turn;
    }
}

static void add_scaled(const float *restrict in, float scale, size_t samples, float *restrict sum)
{
    for (size_t n = 0; n < samples; n++)
        sum[n] += scale * in[n];
}

/* For samples that share one exact phasor. */
static void add_turned(const bl_mixer *mixer, bl_waveforms in, int antennas, size_t samples,
                       bl_waveforms sum)
{
    const double complex start = mixer->amplitude * phasor_of(mixer->phase);
    const float start_re = (float)creal(start), start_im = (float)cimag(start);
    const float *cosines = mixer->cosines + mixer->done, *sines = mixer->sines + mixer->done;
    for (int a = 0; a < antennas; a++) {
        const float *re = bl_waveform_part(in, 2 * a), *im = bl_waveform_part(in, 2 * a + 1);
        float *restrict sum_re = bl_waveform_part(sum, 2 * a);
        float *restrict sum_im = bl_waveform_part(sum, 2 * a + 1);
        for (size_t n = 0; n < samples; n++) {
            const float gain_re = start_re * cosines[n] - start_im * sines[n];
            const float gain_im = start_re * sines[n] + start_im * cosines[n];
            sum_re[n] += gain_re * re[n] - gain_im * im[n];
            sum_im[n] += gain_re * im[n] + gain_im * re[n];
        }
    }
}

void bl_mixer_add(bl_mixer *mixer, bl_waveforms in, int antennas, size_t samples, bl_waveforms sum)
{
    if (mixer->step == 0 && mixer->phase == 0) {
        for (int part = 0; part < 2 * antennas; part++)
            add_scaled(bl_waveform_part(in, part), (float)mixer->amplitude, samples,
                       bl_waveform_part(sum, part));
        return;
    }
    for (size_t first = 0; first < samples;) {
        const size_t part = BL_MIN(samples - first, BL_MIXER_TURNS - mixer->done);
        add_turned(mixer, bl_waveforms_from(in, first), antennas, part,
                   bl_waveforms_from(sum, first));
        first += part;
        mixer->done += part;
        if (mixer->done == BL_MIXER_TURNS) {
            mixer->phase += BL_MIXER_TURNS * mixer->step;
            mixer->done = 0;
        }
    }
}
