/* A recording of paths, from a ray tracer or a sounder, as the taps of a delay line.
 *
 * Each snapshot has, for one path after another, its Nr x Nt gains and then its delays in seconds.
 * There is one delay for all antennas, or one for each pair. Without an interval, step n replays
 * snapshot n modulo their number. With one, the gains are interpolated between the snapshots, and
 * time runs from the first to the last and back again. */
#pragma once

#include "channel/delay_line.h"
#include "channel/fading.h"

/* Consecutive snapshots, counted modulo their number. */
typedef struct {
    int64_t first;
    size_t count;
} bl_snapshot_range;

/* The snapshots that the channel depends on between two times, in a model with an interval. */
bl_snapshot_range bl_snapshots_between(const bl_channel_model *model, double from_seconds,
                                       double to_seconds);

/* Writes the matrix of each of the line's taps as it was `age_seconds` before each of the instants,
 * as [tap][step][entry] with room for BL_LANES steps. */
void bl_snapshots_draw(const bl_channel_model *model, const bl_delay_line *line,
                       bl_fading_source source, bl_instants when, double age_seconds,
                       float complex *taps);
