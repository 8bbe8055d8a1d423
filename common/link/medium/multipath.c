#include "link/medium/multipath.h"

#include "base/error.h"
#include "link/matrices.h"
#include "link/medium/csi.h"
#include "link/medium/response.h"
#include "link/medium/tap_filter.h"

#include <math.h>

struct bl_multipath_medium {
    const bl_kernels *kernels;
    bl_framing framing;
    size_t entries;
    bl_delay_line line;
    float complex *responses;     /* [subcarrier][path], with the path's amplitude */
    float complex *now, *earlier; /* one matrix of each frame */
    bl_lanes *paths, *past_paths; /* [path][entry] */
    bl_lanes *h;                  /* of one subcarrier */

    /* A recorded response may fit no short filter, so it is applied to the subcarriers. */
    bl_response *response;
    bl_tap_filter *filter; /* for any other channel */
    size_t chunk;          /* time samples */
    bl_lanes *y;
};

static void list_responses(bl_multipath_medium *m)
{
    const bl_ofdm *ofdm = &m->framing.link->ofdm;
    float complex *response = m->responses;
    for (int k = 0; k < ofdm->used; k++)
        for (const bl_tapped_path *p = m->line.paths; p < m->line.paths + m->line.count; p++)
            *response++ = (float complex)(sqrt(p->path.power) * bl_path_response(p, ofdm, bl_ofdm_frequency(ofdm, k)));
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
    const size_t paths = (size_t)m->line.count;
    m->responses = BL_TAKE(arena, framing->sizes.subcarriers * paths, float complex);
    m->now = BL_TAKE(arena, BL_LANES * m->entries, float complex);
    m->earlier = BL_TAKE(arena, BL_LANES * m->entries, float complex);
    m->paths = BL_TAKE(arena, paths * m->entries, bl_lanes);
    m->past_paths = BL_TAKE(arena, paths * m->entries, bl_lanes);
    m->h = BL_TAKE(arena, m->entries, bl_lanes);
    if (link->channel.recorded_subcarriers)
        m->response = bl_response_create(arena, kernels, framing);
    else
        m->filter = bl_tap_filter_create(arena, kernels, &link->channel, &m->line);
    if (arena->failed)
        return NULL;
    m->chunk = m->filter ? bl_tap_filter_chunk(m->filter) : BL_CACHED_VALUES;
    m->y = BL_TAKE(arena, m->chunk * (size_t)link->channel.rx_antennas, bl_lanes);
    list_responses(m);
    return arena->failed ? NULL : m;
}

/* Fills m->paths, and m->past_paths too if the past is wanted. */
static void draw_paths(bl_multipath_medium *m, bl_fading_source source, bl_batch block, bool wants_past)
{
    const bl_link *link = m->framing.link;
    const bl_instants when = bl_csi_instants(link, block);
    const bl_path_matrices out = {.now = m->now,
                                  .earlier = wants_past ? m->earlier : NULL,
                                  .age_seconds = link->csi.delay_seconds};
    for (size_t p = 0; p < (size_t)m->line.count; p++) {
        bl_fading_draw(&link->channel, m->kernels, source, &m->line.paths[p].path, when, out);
        bl_matrices_to_lanes(m->now, m->entries, block.frames, m->paths + p * m->entries);
        if (wants_past)
            bl_matrices_to_lanes(m->earlier, m->entries, block.frames, m->past_paths + p * m->entries);
    }
}

static void sum_paths(bl_multipath_medium *m, const bl_lanes *paths, size_t subcarrier, int frames)
{
    const size_t count = (size_t)m->line.count;
    m->kernels->weigh(paths, m->responses + subcarrier * count, count, m->entries, frames, m->h);
}

static void replay(bl_multipath_medium *m, bl_fading_source source, bl_batch block, size_t subcarrier)
{
    const size_t recorded = m->framing.link->channel.recorded_count;
    for (int lane = 0; lane < block.frames; lane++) {
        const uint64_t frame = block.first_frame + (uint64_t)lane - source.recording_start;
        const size_t matrix = frame % recorded * m->framing.sizes.subcarriers + subcarrier;
        for (size_t i = 0; i < m->entries; i++)
            bl_lanes_set(&m->h[i], lane, source.recording[matrix * m->entries + i]);
    }
}

static void quantize(bl_multipath_medium *m, int frames)
{
    bl_matrices_from_lanes(m->h, m->entries, frames, m->now);
    bl_csi_quantize(m->framing.link, frames, m->now);
    bl_matrices_to_lanes(m->now, m->entries, frames, m->h);
}

void bl_multipath_draw(bl_multipath_medium *medium, bl_fading_source source, bl_batch block,
                       const bl_signals *signals)
{
    bl_multipath_medium *m = medium;
    const bl_link *link = m->framing.link;
    const bool is_recorded = link->channel.recorded_subcarriers > 0;
    const bool is_late = bl_link_feedback_correlation(link) < 1;
    const bl_matrix_array array = bl_matrix_array_of(&m->framing, m->kernels, BL_CHANNELS, block.frames);
    if (!is_recorded)
        draw_paths(m, source, block, is_late);
    for (size_t k = 0; k < m->framing.sizes.subcarriers; k++) {
        if (is_recorded)
            replay(m, source, block, k);
        else
            sum_paths(m, m->paths, k, block.frames);
        bl_matrices_store(&array, m->h, k, signals->h);
        if (is_late)
            sum_paths(m, m->past_paths, k, block.frames);
        if (link->csi.bits)
            quantize(m, block.frames);
        bl_matrices_store(&array, m->h, k, signals->feedback);
    }
}

void bl_multipath_carry(bl_multipath_medium *medium, bl_fading_source source, bl_batch block,
                        const bl_signals *signals)
{
    bl_multipath_medium *m = medium;
    const bl_link *link = m->framing.link;
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    const size_t frames = (size_t)block.frames, samples = m->framing.sizes.samples;
    const bl_draw noise = bl_batch_draw(link, block, BL_DRAW_NOISE);
    const float deviation = (float)sqrt(bl_format_noise(m->framing.format, block.snr_db));
    if (m->framing.sizes.effective)
        bl_csi_tell_receiver(&m->framing, m->kernels, block, signals);
    if (m->filter) {
        draw_paths(m, source, block, false);
        bl_tap_filter_start(m->filter, m->paths, block.frames);
    } else {
        bl_response_apply(m->response, block.frames, signals);
    }
    for (size_t done = 0; done < samples; done += m->chunk) {
        const size_t count = BL_MIN(m->chunk, samples - done);
        float complex *received = signals->received + done * nr * frames;
        if (m->filter)
            bl_tap_filter_next(m->filter, signals->sent + done * nt * frames, count, block.frames, m->y);
        else
            m->kernels->unpack(received, count * nr, block.frames, frames, m->y);
        m->kernels->add_gaussians(noise, done * nr, count * nr, deviation, block.frames, m->y);
        m->kernels->pack(m->y, count * nr, block.frames, frames, received);
    }
}
