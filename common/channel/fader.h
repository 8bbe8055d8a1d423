/* Any radio's samples through paths that fade in time, with noise. An output sample depends only on
 * the seed, its number and the inputs, so the stream may be cut anywhere. */
#pragma once

#include "base/arena.h"
#include "channel/delay_line.h"
#include "kernels/kernels.h"

typedef struct {
    bl_channel_model model;
    const float complex *recording; /* of a model with recorded paths; it must outlive the fader */
    double sample_rate;
    double band; /* the part of that rate in which paths between samples are exact */
    double noise_variance;
    uint64_t seed;
} bl_fader_spec;

/* Writes the taps that a fader with this spec uses, for a caller that reports on them. */
void bl_fader_delay_line(const bl_fader_spec *spec, bl_delay_line *line);

typedef struct bl_fader bl_fader;

/* Makes a fader, which copies the spec. Returns NULL if the arena is out of memory. */
bl_fader *bl_fader_create(bl_arena *arena, const bl_kernels *kernels, const bl_fader_spec *spec);

/* Takes the next samples of each transmit antenna, and writes as many for each receive antenna.
 * There is silence before the first sample. */
void bl_fader_apply(bl_fader *fader, const float complex *const *in, size_t samples,
                    float complex *const *out);

/* The sum of |y|^2 over all samples so far, without the noise, at the mean receive antenna. */
double bl_fader_received_energy(const bl_fader *fader);
