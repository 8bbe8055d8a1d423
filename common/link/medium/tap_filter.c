#include "link/medium/tap_filter.h"

#include "base/error.h"
#include "link/medium/taps.h"

#include <assert.h>
#include <string.h>

struct bl_tap_filter {
    const bl_kernels *kernels;
    size_t nt, nr;
    size_t samples, history, chunk; /* in time */
    bl_taps taps;
    bl_lanes *x, *y; /* [history + chunk][antenna], and [chunk][antenna] */
};

bl_tap_filter *bl_tap_filter_create(bl_arena *arena, const bl_kernels *kernels,
                                    const bl_framing *framing, const bl_delay_line *line)
{
    /* A chunk is this many times the history, so that moving the history costs little. */
    enum { HISTORIES = 4 };
    assert(!framing->is_wide);
    const bl_channel_model *channel = &framing->link->channel;
    bl_tap_filter *f = BL_TAKE(arena, 1, bl_tap_filter);
    if (!f)
        return NULL;
    *f = (bl_tap_filter){.kernels = kernels,
                         .nt = (size_t)channel->tx_antennas,
                         .nr = (size_t)channel->rx_antennas,
                         .samples = framing->sizes.samples,
                         .history = (size_t)bl_longest_tap(line),
                         .taps = bl_taps_take(arena, channel, line, 0)};
    const size_t wanted = BL_MAX(HISTORIES * f->history, BL_CACHED_VALUES / BL_MAX(f->nt, f->nr));
    f->chunk = (BL_MIN(wanted, f->samples) / BL_FILTER_TILE + 1) * BL_FILTER_TILE;
    f->x = BL_TAKE(arena, (f->history + f->chunk) * f->nt, bl_lanes);
    f->y = BL_TAKE(arena, f->chunk * f->nr, bl_lanes);
    return arena->failed ? NULL : f;
}

void bl_tap_filter_apply(bl_tap_filter *filter, const float complex *paths, int frames,
                         const bl_signals *signals)
{
    bl_tap_filter *f = filter;
    const size_t step = (size_t)frames;
    bl_lanes *now = f->x + f->history * f->nt;
    int in_turn[BL_LANES];
    for (int lane = 0; lane < frames; lane++)
        in_turn[lane] = lane;
    bl_taps_set_gains(&f->taps, paths, in_turn, frames);
    memset(f->x, 0, f->history * f->nt * sizeof *f->x);
    for (size_t done = 0; done < f->samples; done += f->chunk) {
        const size_t count = BL_MIN(f->chunk, f->samples - done);
        f->kernels->unpack(signals->sent + done * f->nt * step, count * f->nt, frames, step, now);
        f->kernels->filter(&f->taps.filter, now, count, frames, f->y);
        f->kernels->pack(f->y, count * f->nr, frames, step,
                         signals->received + done * f->nr * step);
        memmove(f->x, f->x + count * f->nt, f->history * f->nt * sizeof *f->x);
    }
}
