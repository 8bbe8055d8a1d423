/* An OFDM channel as a filter in time. Paths beyond the cyclic prefix then interfere as they really
 * would. */
#pragma once

#include "base/arena.h"
#include "channel/delay_line.h"
#include "kernels/kernels.h"

typedef struct bl_tap_filter bl_tap_filter;

/* Makes a filter with the line's taps. The line must outlive it. Returns NULL if the arena is out
 * of memory. */
bl_tap_filter *bl_tap_filter_create(bl_arena *arena, const bl_kernels *kernels,
                                    const bl_channel_model *channel, const bl_delay_line *line);

/* The most samples of each antenna that bl_tap_filter_next takes. It is even. */
size_t bl_tap_filter_chunk(const bl_tap_filter *filter);

/* Starts a block of frames, with silence before them. `paths` has each path's matrix in each
 * frame's lane, as [path][entry]. */
void bl_tap_filter_start(bl_tap_filter *filter, const bl_lanes *paths, int frames);

/* Filters the next `count` samples, given as [sample][antenna][frame], into [sample][antenna] of
 * `out`, which must have room for a whole chunk. */
void bl_tap_filter_next(bl_tap_filter *filter, const float complex *sent, size_t count, int frames,
                        bl_lanes *out);
