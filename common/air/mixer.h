/* A link's gain and its frequency shift. The phase starts at 0 with the first sample, and it runs
 * on without a jump when the shift changes. */
#pragma once

#include "air/waveforms.h"

enum { BL_MIXER_TURNS = 128 }; /* samples for which one exact phasor serves */

/* Starts as {0}, which is a gain of 0. Phases are in units of 2^-64 turns, so they never drift. */
typedef struct {
    double amplitude;
    uint64_t step;
    uint64_t phase; /* at the first of the present BL_MIXER_TURNS samples */
    size_t done;    /* of those */
    float cosines[BL_MIXER_TURNS], sines[BL_MIXER_TURNS]; /* of so many steps */
} bl_mixer;

/* Sets the shift from the next sample on, in cycles a sample. It must be within +-1/2. */
void bl_mixer_set_shift(bl_mixer *mixer, double cycles);

/* Adds the next samples of `in`, scaled and shifted, to `sum`. */
void bl_mixer_add(bl_mixer *mixer, bl_waveforms in, int antennas, size_t samples, bl_waveforms sum);
