/* Moves samples from the inputs through the fader to the outputs. The antennas go in step, and a
 * full queue holds up whatever feeds it, so nothing is dropped. */
#pragma once

#include "channel/fader.h"
#include "radio/antennas.h"

typedef struct {
    bl_antennas inputs, outputs;
    bl_fader *fader;
    uint64_t most_samples;
    double stated_power; /* 0 if there is no noise to get wrong */

    uint64_t samples,
        active_samples; /* the second leaves out the gaps, where all antennas send 0 */
    double energy;      /* of all inputs together */
    bool has_warned;
} bl_stream;

/* Moves samples through the fader until the inputs end, or enough samples are done, or Ctrl-C. The
 * ports must be open. */
bool bl_stream_run(bl_stream *stream, bl_error *error);

/* The mean power of the input samples that were active, or NaN before the first. */
double bl_stream_power(const bl_stream *stream);

/* Warns once if the inputs' power is far from the stated one. */
void bl_stream_check_power(bl_stream *stream);
