/* Any radio's samples through paths that fade in time. An output sample depends only on the key,
 * its number and the inputs, so the stream may be cut anywhere. */
#pragma once

#include "air/waveforms.h"
#include "channel/delay_line.h"

typedef struct {
    bl_channel_model model;
    const float complex *recording; /* of a model with recorded paths; it must outlive the fader */
    double sample_rate;
    double band; /* the part of that rate in which paths between samples are exact */
    uint64_t key;
    /* The samples go from the model's receiver to its transmitter, through the transposed matrices.
     */
    bool is_reversed;
} bl_fader_spec;

/* Writes the taps that a fader with this spec uses, for a caller that reports on them. */
void bl_fader_delay_line(const bl_fader_spec *spec, bl_delay_line *line);

typedef struct bl_fader bl_fader;

/* Makes a fader, which copies the spec. Returns NULL if the arena is out of memory. */
bl_fader *bl_fader_create(bl_arena *arena, const bl_kernels *kernels, const bl_fader_spec *spec);

/* The samples by which the interpolation of paths between samples delays all paths. */
int bl_fader_lateness(const bl_fader *fader);

/* Where the caller puts the next samples of each transmit antenna, up to BL_CHUNK of them. There is
 * silence before the first sample. */
bl_waveforms bl_fader_input(const bl_fader *fader);

/* Takes so many samples from the input, and returns as many for each receive antenna. They last
 * until the next call. */
bl_waveforms bl_fader_apply(bl_fader *fader, size_t samples);

/* From the next sample on, the same fading runs on at the speed of this Doppler shift. So it does
 * not jump. The model must be one that fades. */
void bl_fader_set_doppler(bl_fader *fader, double doppler);
