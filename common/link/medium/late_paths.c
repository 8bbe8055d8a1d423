/* Each lane holds one symbol of one frame. */
#include "link/medium/late_paths.h"

#include "base/error.h"
#include "link/medium/taps.h"

struct bl_late_paths {
    const bl_kernels *kernels;
    const bl_framing *framing;
    ptrdiff_t nt, nr;
    bl_taps taps;
    ptrdiff_t before;      /* samples before a prefix that the taps reach */
    ptrdiff_t spoiled;     /* samples at the start of a window that they reach from there */
    bl_lanes *differences; /* [sample][antenna]: those before the prefix, and then zeros */
    bl_lanes *corrections; /* [sample][antenna] */
};

bl_late_paths *bl_late_paths_create(bl_arena *arena, const bl_kernels *kernels,
                                    const bl_framing *framing, const bl_delay_line *line)
{
    const bl_link *link = framing->link;
    bl_late_paths *l = BL_TAKE(arena, 1, bl_late_paths);
    if (!l)
        return NULL;
    *l = (bl_late_paths){.kernels = kernels,
                         .framing = framing,
                         .nt = link->channel.tx_antennas,
                         .nr = link->channel.rx_antennas,
                         .taps = bl_taps_take(arena, &link->channel, line, link->ofdm.prefix)};
    l->before = l->taps.longest;
    l->spoiled = BL_MIN(l->before, link->ofdm.size);
    l->differences =
        BL_TAKE(arena, (size_t)((l->before + l->spoiled + BL_FILTER_TILE) * l->nt), bl_lanes);
    l->corrections = BL_TAKE(arena, (size_t)((l->spoiled + BL_FILTER_TILE) * l->nr), bl_lanes);
    return arena->failed ? NULL : l;
}

/* `sent` is the frame's first sample, and `start` that of the symbol's prefix. */
static void load_differences(bl_late_paths *l, const float complex *sent, ptrdiff_t step,
                             ptrdiff_t start, int lane)
{
    const bl_ofdm *ofdm = &l->framing->link->ofdm;
    for (ptrdiff_t n = -l->before; n < 0; n++) {
        const ptrdiff_t time = start + n,
                        repeated = start + (n % ofdm->size + ofdm->size) % ofdm->size;
        for (ptrdiff_t a = 0; a < l->nt; a++) {
            const float complex real = time >= 0 ? sent[(time * l->nt + a) * step] : 0;
            bl_lanes_set(&l->differences[(l->before + n) * l->nt + a], lane,
                         real - sent[(repeated * l->nt + a) * step]);
        }
    }
}

/* The symbols that the lanes hold. */
typedef struct {
    int lanes;
    int frames[BL_LANES];
    size_t times[BL_LANES];
} lane_symbols;

/* The taps must have the gains of those frames. `frames` are those of the block. */
static void correct(bl_late_paths *l, const lane_symbols *held, int frames,
                    const bl_signals *signals)
{
    const bl_ofdm *ofdm = &l->framing->link->ofdm;
    for (int lane = 0; lane < held->lanes; lane++)
        load_differences(l, signals->sent + held->frames[lane], frames,
                         (ptrdiff_t)bl_ofdm_window(ofdm, held->times[lane]) - ofdm->prefix, lane);
    l->kernels->filter(&l->taps.filter, l->differences + l->before * l->nt, (size_t)l->spoiled,
                       held->lanes, l->corrections);
    for (int lane = 0; lane < held->lanes; lane++) {
        float complex *window =
            signals->received +
            (ptrdiff_t)bl_ofdm_window(ofdm, held->times[lane]) * l->nr * frames +
            held->frames[lane];
        for (ptrdiff_t i = 0; i < l->spoiled * l->nr; i++)
            window[i * frames] += bl_lanes_get(&l->corrections[i], lane);
    }
}

void bl_late_paths_correct(bl_late_paths *late, const float complex *paths, int frames,
                           const bl_signals *signals)
{
    const size_t all = late->framing->sizes.symbols * (size_t)frames;
    for (size_t done = 0; done < all; done += BL_LANES) {
        lane_symbols held = {.lanes = (int)BL_MIN(BL_LANES, all - done)};
        for (size_t lane = 0; lane < (size_t)held.lanes; lane++) {
            held.frames[lane] = (int)((done + lane) % (size_t)frames);
            held.times[lane] = (done + lane) / (size_t)frames;
        }
        if (done == 0 || BL_LANES % frames != 0) /* otherwise each lane has kept its frame */
            bl_taps_set_gains(&late->taps, paths, held.frames, held.lanes);
        correct(late, &held, frames, signals);
    }
}

void bl_late_paths_correct_symbols(bl_late_paths *late, const float complex *paths,
                                   size_t first_time, int count, bl_portion frame,
                                   const bl_signals *signals)
{
    lane_symbols held = {.lanes = count};
    int in_turn[BL_LANES];
    for (int lane = 0; lane < count; lane++) {
        held.frames[lane] = frame.first;
        held.times[lane] = first_time + (size_t)lane;
        in_turn[lane] = lane;
    }
    bl_taps_set_gains(&late->taps, paths, in_turn, count);
    correct(late, &held, frame.block_frames, signals);
}
