#include "link/medium/multipath.h"

#include "base/error.h"
#include "link/drops.h"
#include "link/matrices.h"
#include "link/medium/csi.h"
#include "link/medium/late_paths.h"
#include "link/medium/noise.h"
#include "link/medium/one_tap.h"
#include "link/medium/path_sum.h"
#include "link/medium/response.h"
#include "link/medium/tap_filter.h"
#include "link/medium/taps.h"

struct bl_multipath_medium {
    const bl_kernels *kernels;
    bl_framing framing;
    size_t entries;
    bl_delay_line line;
    float complex *paths, *past_paths; /* [path][frame][entry], with room for BL_LANES frames */
    bl_path_sum sum, past_sum;
    bl_lanes *h;             /* of one tile */
    float complex *matrices; /* the same, as [lane][entry] */

    /* The channel is applied as one tap, or by the filter, or else by the response and any late
     * paths. */
    bool is_one_tap;
    bl_tap_filter *filter;
    bl_response *response;
    bl_late_paths *late;
    bl_path_sum whole_sum; /* with late paths */
};

/* The two ways give the receiver the same but for rounding, so the cheaper is taken. Costs are in
 * complex products for each sample of a frame, and the two constants were timed. */
static bool takes_filter(const bl_multipath_medium *m)
{
    enum { TRANSFORM_COST = 6, COPY_COST = 16 }; /* for each antenna */
    const bl_link *link = m->framing.link;
    if (m->framing.is_wide || link->channel.recorded_subcarriers)
        return false;
    const double antennas = link->channel.tx_antennas + link->channel.rx_antennas,
                 entries = (double)m->entries;
    const int prefix = link->ofdm.prefix, overhang = BL_MAX(bl_longest_tap(&m->line) - prefix, 0);
    const double late =
        overhang * (bl_tap_count(&m->line, prefix) * entries + COPY_COST * antennas);
    const double by_response =
        TRANSFORM_COST * antennas + entries + late / (prefix + link->ofdm.size);
    return bl_tap_count(&m->line, 0) * entries < by_response;
}

static void create_response(bl_multipath_medium *m, bl_arena *arena)
{
    m->response = bl_response_create(arena, m->kernels, &m->framing);
    if (m->line.power_beyond_prefix == 0)
        return;
    const bl_path_responses *whole = bl_path_responses_create(arena, &m->framing, &m->line, true);
    if (whole)
        m->whole_sum = bl_path_sum_take(arena, whole);
    m->late = bl_late_paths_create(arena, m->kernels, &m->framing, &m->line);
}

bl_multipath_medium *bl_multipath_create(bl_arena *arena, const bl_kernels *kernels,
                                         const bl_framing *framing)
{
    const bl_link *link = framing->link;
    bl_multipath_medium *m = BL_TAKE(arena, 1, bl_multipath_medium);
    if (!m)
        return NULL;
    m->kernels = kernels;
    m->framing = *framing;
    m->entries = bl_channel_entries(&link->channel);
    bl_delay_line_for_ofdm(&m->line, &link->channel, &link->ofdm);
    const bl_path_responses *responses =
        bl_path_responses_create(arena, &m->framing, &m->line, false);
    if (!responses)
        return NULL;
    m->paths = BL_TAKE(arena, (size_t)m->line.count * BL_LANES * m->entries, float complex);
    m->past_paths = BL_TAKE(arena, (size_t)m->line.count * BL_LANES * m->entries, float complex);
    m->sum = bl_path_sum_take(arena, responses);
    m->past_sum = bl_path_sum_take(arena, responses);
    m->h = BL_TAKE(arena, m->entries, bl_lanes);
    m->matrices = BL_TAKE(arena, BL_LANES * m->entries, float complex);
    if (bl_link_moves(link))
        return arena->failed ? NULL : m; /* link/medium/moving.c carries its frames */
    m->is_one_tap =
        framing->is_wide && !link->channel.recorded_subcarriers && bl_longest_tap(&m->line) == 0;
    if (takes_filter(m))
        m->filter = bl_tap_filter_create(arena, kernels, &m->framing, &m->line);
    else if (!m->is_one_tap)
        create_response(m, arena);
    return arena->failed ? NULL : m;
}

/* Fills m->paths, and m->past_paths too if the past is wanted. */
static void draw_paths(bl_multipath_medium *m, bl_fading_source source, bl_batch block,
                       bool wants_past)
{
    const bl_link *link = m->framing.link;
    const bl_path_matrices out = {.now = m->paths,
                                  .earlier = wants_past ? m->past_paths : NULL,
                                  .age_seconds = link->csi.delay_seconds};
    bl_draw_line(&m->framing, m->kernels, source, &m->line, block, out);
}

static void replay(bl_multipath_medium *m, bl_fading_source source, uint64_t first_frame,
                   size_t tile, int lanes)
{
    const bl_link *link = m->framing.link;
    const bool is_wide = m->framing.is_wide;
    for (size_t lane = 0; lane < (size_t)lanes; lane++) {
        const int64_t frame = bl_link_replayed_frame(link, first_frame + (is_wide ? 0 : lane));
        const size_t subcarrier = is_wide ? tile * BL_LANES + lane : tile;
        const float complex *matrix =
            bl_recorded_frame(&link->channel, source, frame) + subcarrier * m->entries;
        for (size_t i = 0; i < m->entries; i++)
            bl_lanes_set(&m->h[i], (int)lane, matrix[i]);
    }
}

static void quantize(bl_multipath_medium *m, int lanes)
{
    bl_matrices_from_lanes(m->h, m->entries, lanes, m->matrices);
    bl_csi_quantize(m->framing.link, lanes, m->matrices);
    bl_matrices_to_lanes(m->matrices, m->entries, lanes, m->h);
}

static void write_channels(bl_multipath_medium *m, bl_fading_source source, bl_batch block,
                           bl_portion portion, bool is_late, const bl_signals *signals)
{
    const bl_link *link = m->framing.link;
    const bl_matrix_array array = bl_matrix_array_of(&m->framing, m->kernels, BL_CHANNELS, portion);
    bl_path_sum_start(&m->sum, m->paths, portion);
    if (is_late)
        bl_path_sum_start(&m->past_sum, m->past_paths, portion);
    for (size_t tile = 0; tile < m->framing.tiles; tile++) {
        const int lanes = bl_framing_lanes(&m->framing, portion, tile);
        if (link->channel.recorded_subcarriers)
            replay(m, source, block.first_frame + (uint64_t)portion.first, tile, lanes);
        else
            bl_path_sum_tile(&m->sum, m->kernels, tile, lanes, m->h);
        bl_matrices_store(&array, m->h, tile, signals->h);
        if (is_late)
            bl_path_sum_tile(&m->past_sum, m->kernels, tile, lanes, m->h);
        if (link->csi.bits)
            quantize(m, lanes);
        bl_matrices_store(&array, m->h, tile, signals->feedback);
    }
}

void bl_multipath_draw(bl_multipath_medium *medium, bl_fading_source source, bl_batch block,
                       const bl_signals *signals)
{
    const bl_link *link = medium->framing.link;
    const bool is_late = bl_link_feedback_correlation(link) < 1;
    if (!link->channel.recorded_subcarriers)
        draw_paths(medium, source, block, is_late);
    BL_FOR_PORTIONS (portion, &medium->framing, block.frames)
        write_channels(medium, source, block, portion, is_late, signals);
}

static void apply_response(bl_multipath_medium *m, int frames, const bl_signals *signals)
{
    BL_FOR_PORTIONS (portion, &m->framing, frames) {
        if (m->late)
            bl_path_sum_start(&m->whole_sum, m->paths, portion);
        bl_response_apply(m->response, m->late ? &m->whole_sum : NULL, portion, signals);
    }
    if (m->late)
        bl_late_paths_correct(m->late, m->paths, frames, signals);
}

void bl_multipath_carry(bl_multipath_medium *medium, bl_fading_source source, bl_batch block,
                        const bl_signals *signals)
{
    bl_multipath_medium *m = medium;
    if (m->framing.sizes.effective)
        bl_csi_tell_receiver(&m->framing, m->kernels, block, signals);
    if (m->filter || m->late)
        draw_paths(m, source, block, false);
    if (m->is_one_tap)
        bl_one_tap_apply(&m->framing, m->kernels, block.frames, signals);
    else if (m->filter)
        bl_tap_filter_apply(m->filter, m->paths, block.frames, signals);
    else
        apply_response(m, block.frames, signals);
    bl_noise_add(&m->framing, m->kernels, block, signals->received);
}
