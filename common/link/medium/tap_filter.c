#include "link/medium/tap_filter.h"

#include "base/error.h"
#include "link/framing.h"

#include <assert.h>
#include <math.h>
#include <string.h>

struct bl_tap_filter {
    const bl_kernels *kernels;
    const bl_delay_line *line;
    size_t nt, entries;
    bl_filter filter;
    int *delays;           /* of each tap that some path has */
    int *tap_at;           /* the reverse: the tap at each delay */
    bl_lanes *gains;       /* [tap][entry] */
    size_t history, chunk; /* time samples */
    bl_lanes *x;           /* [history + chunk][antenna] */
};

static bool has_tap_at(const bl_delay_line *line, int delay)
{
    for (const bl_tapped_path *p = line->paths; p < line->paths + line->count; p++)
        if (delay >= p->first && delay < p->first + p->length)
            return true;
    return false;
}

bl_tap_filter *bl_tap_filter_create(bl_arena *arena, const bl_kernels *kernels,
                                    const bl_channel_model *channel, const bl_delay_line *line)
{
    /* A chunk is this many times the history, so that moving the history costs little. */
    enum { HISTORIES = 4 };
    const size_t antennas = (size_t)BL_MAX(channel->tx_antennas, channel->rx_antennas);
    bl_tap_filter *f = BL_TAKE(arena, 1, bl_tap_filter);
    if (!f)
        return NULL;
    *f = (bl_tap_filter){.kernels = kernels,
                         .line = line,
                         .nt = (size_t)channel->tx_antennas,
                         .entries = bl_channel_entries(channel)};
    for (const bl_tapped_path *p = line->paths; p < line->paths + line->count; p++)
        f->history = BL_MAX(f->history, (size_t)(p->first + p->length - 1));
    const size_t wanted = BL_MAX(HISTORIES * f->history, BL_CACHED_VALUES / antennas);
    f->chunk = (wanted / BL_FILTER_TILE + 1) * BL_FILTER_TILE;
    f->x = BL_TAKE(arena, (f->history + f->chunk) * f->nt, bl_lanes);
    f->delays = BL_TAKE(arena, f->history + 1, int);
    f->tap_at = BL_TAKE(arena, f->history + 1, int);
    if (arena->failed)
        return NULL;

    int taps = 0;
    for (int delay = 0; delay <= (int)f->history; delay++) {
        f->tap_at[delay] = taps;
        if (has_tap_at(line, delay))
            f->delays[taps++] = delay;
    }
    f->gains = BL_TAKE(arena, (size_t)taps * f->entries, bl_lanes);
    f->filter = (bl_filter){.taps = taps,
                            .rows = channel->rx_antennas,
                            .columns = channel->tx_antennas,
                            .delays = f->delays,
                            .gains = f->gains};
    return arena->failed ? NULL : f;
}

size_t bl_tap_filter_chunk(const bl_tap_filter *filter)
{
    return filter->chunk;
}

void bl_tap_filter_start(bl_tap_filter *filter, const bl_lanes *paths, int frames)
{
    bl_tap_filter *f = filter;
    memset(f->x, 0, f->history * f->nt * sizeof *f->x);
    memset(f->gains, 0, (size_t)f->filter.taps * f->entries * sizeof *f->gains);
    for (size_t p = 0; p < (size_t)f->line->count; p++) {
        const bl_tapped_path *path = &f->line->paths[p];
        for (int i = 0; i < path->length; i++) {
            bl_lanes *tap = f->gains + (size_t)f->tap_at[path->first + i] * f->entries;
            const float weight = (float)(sqrt(path->path.power) * path->weights[i]);
            for (size_t e = 0; e < f->entries; e++)
                bl_lanes_add(&tap[e], &paths[p * f->entries + e], weight, frames);
        }
    }
}

void bl_tap_filter_next(bl_tap_filter *filter, const float complex *sent, size_t count, int frames,
                        bl_lanes *out)
{
    bl_tap_filter *f = filter;
    assert(count <= f->chunk);
    bl_lanes *now = f->x + f->history * f->nt;
    f->kernels->unpack(sent, count * f->nt, frames, (size_t)frames, now);
    f->kernels->filter(&f->filter, now, count, frames, out);
    memmove(f->x, f->x + count * f->nt, f->history * f->nt * sizeof *f->x);
}
