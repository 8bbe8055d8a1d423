/* An OFDM channel as a filter in time, which is the quicker way for a few taps. */
#pragma once

#include "channel/delay_line.h"
#include "link/signals.h"

typedef struct bl_tap_filter bl_tap_filter;

/* Makes a filter with the line's taps, for frames that are not wide. The framing and the line must
 * outlive it. Returns NULL if the arena is out of memory. */
bl_tap_filter *bl_tap_filter_create(bl_arena *arena, const bl_kernels *kernels,
                                    const bl_framing *framing, const bl_delay_line *line);

/* From sent, fills received for a block of frames, with silence before each. It adds no noise.
 * `paths` is [path][frame][entry], with room for BL_LANES frames. */
void bl_tap_filter_apply(bl_tap_filter *filter, const float complex *paths, int frames,
                         const bl_signals *signals);
