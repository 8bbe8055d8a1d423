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

void bl_late_paths_correct(bl_late_paths *late, const float complex *paths, int frames,
                           const bl_signals *signals)
{
    bl_late_paths *l = late;
    const bl_ofdm *ofdm = &l->framing->link->ofdm;
    const ptrdiff_t all = (ptrdiff_t)l->framing->sizes.symbols * frames;
    for (ptrdiff_t done = 0; done < all; done += BL_LANES) {
        const int lanes = (int)BL_MIN(BL_LANES, all - done);
        int frame_of[BL_LANES];
        ptrdiff_t start_of[BL_LANES];
        for (int lane = 0; lane < lanes; lane++) {
            frame_of[lane] = (int)((done + lane) % frames);
            start_of[lane] = (done + lane) / frames * (ofdm->prefix + ofdm->size);
            load_differences(l, signals->sent + frame_of[lane], frames, start_of[lane], lane);
        }
        if (done == 0 || BL_LANES % frames != 0) /* otherwise each lane has kept its frame */
            bl_taps_set_gains(&l->taps, paths, frame_of, lanes);
        l->kernels->filter(&l->taps.filter, l->differences + l->before * l->nt, (size_t)l->spoiled,
                           lanes, l->corrections);
        for (int lane = 0; lane < lanes; lane++) {
            float complex *window = signals->received +
                                    (start_of[lane] + ofdm->prefix) * l->nr * frames +
                                    frame_of[lane];
            for (ptrdiff_t i = 0; i < l->spoiled * l->nr; i++)
                window[i * frames] += bl_lanes_get(&l->corrections[i], lane);
        }
    }
}
