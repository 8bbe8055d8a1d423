/* A delay line's taps as the filter kernel takes them, with a matrix in each lane. */
#pragma once

#include "base/arena.h"
#include "channel/delay_line.h"
#include "kernels/kernels.h"

typedef struct {
    const bl_delay_line *line;
    size_t entries;
    int skipped; /* samples; earlier taps are left out, and the delays count from here */
    int longest; /* of those delays */
    bl_filter filter;
    int *tap_at;      /* the tap at each of those delays */
    bl_lanes *gains;  /* [tap][entry] */
    bl_lanes *matrix; /* of one path */
} bl_taps;

/* The longest of the line's delays, in samples. */
int bl_longest_tap(const bl_delay_line *line);

/* How many delays of at least `skipped` samples have a tap of some path. */
int bl_tap_count(const bl_delay_line *line, int skipped);

/* Lists the taps from a delay of `skipped` samples on. The line must outlive them. If the arena
 * runs out of memory it sets arena->failed. */
bl_taps bl_taps_take(bl_arena *arena, const bl_channel_model *channel, const bl_delay_line *line,
                     int skipped);

/* Gives lane l the gains of frame frames[l], for the first `lanes` lanes. `paths` is
 * [path][frame][entry], with room for BL_LANES frames. */
void bl_taps_set_gains(bl_taps *taps, const float complex *paths, const int *frames, int lanes);
