#include "link/medium/path_sum.h"

#include "link/matrices.h"

#include <math.h>

struct bl_path_responses {
    bool is_wide;
    size_t paths, entries;
    float complex *each; /* [subcarrier][path], if the lanes hold frames */
    bl_lanes *tiles;     /* [tile][path], for a wide frame */
};

bl_path_responses *bl_path_responses_create(bl_arena *arena, const bl_framing *framing,
                                            const bl_delay_line *line, bool are_whole)
{
    const bl_ofdm *ofdm = &framing->link->ofdm;
    const size_t paths = (size_t)line->count;
    bl_path_responses *r = BL_TAKE(arena, 1, bl_path_responses);
    if (!r)
        return NULL;
    *r = (bl_path_responses){.is_wide = framing->is_wide,
                             .paths = paths,
                             .entries = bl_channel_entries(&framing->link->channel)};
    if (r->is_wide)
        r->tiles = BL_TAKE(arena, framing->tiles * paths, bl_lanes);
    else
        r->each = BL_TAKE(arena, framing->tiles * paths, float complex);
    if (arena->failed)
        return NULL;
    for (int k = 0; k < (int)framing->sizes.subcarriers; k++)
        for (size_t p = 0; p < paths; p++) {
            const bl_tapped_path *path = &line->paths[p];
            const int frequency = bl_ofdm_frequency(ofdm, k);
            const double complex unit = !ofdm->size ? 1
                                        : are_whole ? bl_path_whole_response(path, ofdm, frequency)
                                                    : bl_path_response(path, ofdm, frequency);
            const float complex response = (float complex)(sqrt(path->path.power) * unit);
            if (r->is_wide)
                bl_lanes_set(&r->tiles[(size_t)(k / BL_LANES) * paths + p], k % BL_LANES, response);
            else
                r->each[(size_t)k * paths + p] = response;
        }
    return r;
}

bl_path_sum bl_path_sum_take(bl_arena *arena, const bl_path_responses *responses)
{
    const size_t count = responses->paths * responses->entries;
    bl_path_sum sum = {.responses = responses};
    if (responses->is_wide)
        sum.single = BL_TAKE(arena, count, float complex);
    else
        sum.frames = BL_TAKE(arena, count, bl_lanes);
    return sum;
}

void bl_path_sum_start(const bl_path_sum *sum, const float complex *paths, bl_portion portion)
{
    const bl_path_responses *r = sum->responses;
    for (size_t p = 0; p < r->paths; p++) {
        const float complex *matrices = paths + (p * BL_LANES + (size_t)portion.first) * r->entries;
        if (r->is_wide) {
            for (size_t e = 0; e < r->entries; e++)
                sum->single[e * r->paths + p] = matrices[e];
        } else {
            bl_matrices_to_lanes(matrices, r->entries, portion.count, sum->frames + p * r->entries);
        }
    }
}

void bl_path_sum_tile(const bl_path_sum *sum, const bl_kernels *kernels, size_t tile, int lanes,
                      bl_lanes *h)
{
    const bl_path_responses *r = sum->responses;
    if (r->is_wide)
        kernels->mix(r->tiles + tile * r->paths, sum->single, r->paths, r->entries, lanes, h);
    else
        kernels->weigh(sum->frames, r->each + tile * r->paths, r->paths, r->entries, lanes, h);
}
