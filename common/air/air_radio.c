#include "air/air_radio.h"

#include <math.h>
#include <string.h>

bool bl_air_radio_start(bl_air_radio *radio, bl_arena *arena, size_t history)
{
    radio->sent = bl_history_take(arena, radio->tx_antennas, history);
    radio->chunk = bl_waveforms_take(arena, radio->tx_antennas, 0);
    radio->heard = bl_waveforms_take(arena, radio->rx_antennas, 0);
    return !arena->failed;
}

/* Puts the parts of the samples apart, and adds their powers to `powers`. */
static void split(const float complex *restrict in, size_t samples, float *restrict re,
                  float *restrict im, float *restrict powers)
{
    for (size_t n = 0; n < samples; n++) {
        re[n] = crealf(in[n]);
        im[n] = cimagf(in[n]);
        powers[n] += re[n] * re[n] + im[n] * im[n];
    }
}

static void scale_to_unit_power(const bl_air_radio *radio, bl_waveforms waveforms, size_t samples)
{
    const float scale = (float)(1 / sqrt(radio->power));
    for (int part = 0; part < 2 * radio->tx_antennas; part++) {
        float *values = bl_waveform_part(waveforms, part);
        for (size_t n = 0; n < samples; n++)
            values[n] *= scale;
    }
}

/* Goes sample by sample, so that the power does not depend on how the stream is cut. Returns how
 * many samples of the chunk it has dealt with. */
static size_t measure_power(bl_air_radio *radio, const float *powers, size_t samples)
{
    size_t n = 0;
    while (n < samples && radio->active_samples < radio->samples_to_measure) {
        if (powers[n] > 0) {
            radio->energy += powers[n];
            radio->active_samples++;
            radio->power = radio->energy / (double)radio->active_samples;
            scale_to_unit_power(radio, bl_waveforms_from(radio->chunk, n), 1);
        }
        n++;
    }
    return n;
}

void bl_air_radio_send(bl_air_radio *radio, const float complex *const *in, size_t offset,
                       size_t samples)
{
    float powers[BL_CHUNK];
    memset(powers, 0, samples * sizeof *powers);
    for (int a = 0; a < radio->tx_antennas; a++) {
        static const float complex silence[BL_CHUNK];
        split(in[a] ? in[a] + offset : silence, samples, bl_waveform_part(radio->chunk, 2 * a),
              bl_waveform_part(radio->chunk, 2 * a + 1), powers);
    }
    const size_t measured = measure_power(radio, powers, samples);
    const bl_waveforms rest = bl_waveforms_from(radio->chunk, measured);
    unsigned active = 0;
    for (size_t n = measured; n < samples; n++)
        active += powers[n] > 0;
    radio->active_samples += active;
    radio->energy += bl_waveforms_energy(rest, radio->tx_antennas, samples - measured);
    if (radio->power != 1)
        scale_to_unit_power(radio, rest, samples - measured);
    bl_history_append(&radio->sent, radio->chunk, samples);
}

static void join(const float *re, const float *im, size_t samples, float *restrict out)
{
    for (size_t n = 0; n < samples; n++) {
        out[2 * n] = re[n];
        out[2 * n + 1] = im[n];
    }
}

/* The noise is drawn for each sample of the clock, in the place of a frame. */
void bl_air_radio_receive(bl_air_radio *radio, const bl_kernels *kernels, uint64_t first,
                          size_t samples, float complex *const *out, size_t offset)
{
    const double variance = pow(10, radio->noise_power.value / 10);
    const bl_draw draw = {.key = radio->noise_key, .purpose = BL_DRAW_NOISE, .frame = first};
    radio->noise_energy += variance * (double)samples;
    if (variance > 0)
        kernels->add_waveform_gaussians(draw, (size_t)radio->rx_antennas, samples,
                                        (float)sqrt(variance), radio->heard);
    for (int a = 0; a < radio->rx_antennas; a++)
        if (out[a])
            join(bl_waveform_part(radio->heard, 2 * a), bl_waveform_part(radio->heard, 2 * a + 1),
                 samples, (float *)(out[a] + offset));
}
