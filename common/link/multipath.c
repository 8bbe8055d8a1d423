#include "link/multipath.h"

#include "base/error.h"
#include "channel/delay_line.h"
#include "channel/jakes.h"
#include "link/matrices.h"

#include <math.h>
#include <string.h>

struct bl_multipath_medium {
    const bl_kernels *kernels;
    const bl_link *link;
    bl_frame_sizes sizes;
    size_t nt, nr, entries;
    bl_delay_line line;
    bl_channel_model path_model;      /* the flat channel that each scattered path is */
    float complex *responses;         /* [subcarrier][path], with the path's amplitude */
    float complex *drawn, *aged;      /* one matrix of each frame */
    bl_lanes *paths, *aged_paths;     /* [path][entry] */
    bl_lanes *h, *precoder, *product; /* of one subcarrier */

    bl_filter filter;
    int *delays, *tap_at; /* of each tap that some path has, and the reverse */
    bl_lanes *gains;
    size_t history, chunk; /* time samples */
    bl_lanes *x, *y;
    bl_resource_grid *sent, *received; /* only for a recording of subcarriers */
};

static void list_taps(bl_multipath_medium *m, bl_arena *arena)
{
    const bl_tapped_path *end = m->line.paths + m->line.count;
    for (const bl_tapped_path *p = m->line.paths; p < end; p++)
        m->history = BL_MAX(m->history, (size_t)(p->first + p->length - 1));
    m->delays = BL_TAKE(arena, m->history + 1, int);
    m->tap_at = BL_TAKE(arena, m->history + 1, int);
    for (int delay = 0; !arena->failed && delay <= (int)m->history; delay++) {
        const bl_tapped_path *p = m->line.paths;
        while (p < end && (delay < p->first || delay >= p->first + p->length))
            p++;
        m->tap_at[delay] = m->filter.taps;
        if (p < end)
            m->delays[m->filter.taps++] = delay;
    }
    m->gains = BL_TAKE(arena, (size_t)m->filter.taps * m->entries, bl_lanes);
    m->filter = (bl_filter){.taps = m->filter.taps,
                            .rows = (int)m->nr,
                            .columns = (int)m->nt,
                            .delays = m->delays,
                            .gains = m->gains};
}

bl_multipath_medium *bl_multipath_create(bl_arena *arena, const bl_kernels *kernels,
                                         const bl_link *link)
{
    const bl_ofdm *ofdm = &link->ofdm;
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    bl_multipath_medium *m = BL_TAKE(arena, 1, bl_multipath_medium);
    if (!m)
        return NULL;
    *m = (bl_multipath_medium){.kernels = kernels,
                               .link = link,
                               .sizes = bl_link_sizes(link),
                               .nt = nt,
                               .nr = nr,
                               .entries = nt * nr,
                               .path_model = link->channel};
    m->path_model.csi_bits = 0;
    if (link->channel.fading == BL_RICIAN)
        m->path_model.fading = BL_RAYLEIGH;
    bl_delay_line_init(&m->line, &link->channel, ofdm);
    list_taps(m, arena);
    const size_t count = (size_t)m->line.count;
    m->chunk = (BL_MAX(4 * m->history, 48 / BL_MAX(nt, nr)) / BL_FILTER_TILE + 1) * BL_FILTER_TILE;
    m->responses = BL_TAKE(arena, m->sizes.subcarriers * count, float complex);
    m->drawn = BL_TAKE(arena, BL_LANES * m->entries, float complex);
    m->aged = BL_TAKE(arena, BL_LANES * m->entries, float complex);
    m->paths = BL_TAKE(arena, count * m->entries, bl_lanes);
    m->aged_paths = BL_TAKE(arena, count * m->entries, bl_lanes);
    m->h = BL_TAKE(arena, m->entries, bl_lanes);
    m->precoder = BL_TAKE(arena, nt * BL_MAX_STREAMS, bl_lanes);
    m->product = BL_TAKE(arena, nr * BL_MAX_STREAMS, bl_lanes);
    m->x = BL_TAKE(arena, (m->history + m->chunk) * nt, bl_lanes);
    m->y = BL_TAKE(arena, m->chunk * nr, bl_lanes);
    if (link->channel.recorded_subcarriers) {
        m->sent = bl_grid_create(arena, kernels, ofdm, m->sizes.symbols, (int)nt);
        m->received = bl_grid_create(arena, kernels, ofdm, m->sizes.symbols, (int)nr);
    }
    for (size_t i = 0; !arena->failed && i < m->sizes.subcarriers * count; i++) {
        const bl_tapped_path *p = &m->line.paths[i % count];
        const int frequency = bl_ofdm_frequency(ofdm, (int)(i / count));
        m->responses[i] =
            (float complex)(sqrt(p->path.power) * bl_path_response(p, ofdm, frequency));
    }
    return arena->failed ? NULL : m;
}

/* A line of sight is one wave in every entry. Where frames are independent, each meets it at a
 * phase of 0. */
static void draw_line_of_sight(bl_multipath_medium *m, const bl_path *path, bl_batch block)
{
    const bl_channel_model *model = &m->link->channel;
    const double shift = model->doppler > 0 ? path->doppler_share * model->doppler : 0;
    const double cycles = bl_fading_moves(model) ? shift * model->frame_seconds : 0;
    const double late_cycles = model->csi_delay > 0 ? shift * model->csi_delay : 0;
    for (size_t frame = 0; frame < (size_t)block.frames; frame++) {
        const int64_t step = (int64_t)(block.first_frame + frame);
        const float complex now = bl_single_wave(cycles, 0, step),
                            before = bl_single_wave(cycles, late_cycles, step);
        for (size_t i = frame * m->entries; i < (frame + 1) * m->entries; i++) {
            m->drawn[i] = now;
            m->aged[i] = before;
        }
    }
}

/* Each path has a key of its own. */
static void draw_paths(bl_multipath_medium *m, bl_fading_source source, bl_batch block)
{
    bl_draw draw = bl_batch_fading_draw(m->link, block);
    for (size_t p = 0; p < (size_t)m->line.count; p++, draw.key++) {
        double weights[BL_LANES];
        if (m->line.paths[p].path.is_line_of_sight)
            draw_line_of_sight(m, &m->line.paths[p].path, block);
        else
            bl_fading_draw(&m->path_model, m->kernels, source, draw, block.frames, m->drawn,
                           m->aged, weights);
        bl_matrices_to_lanes(m->drawn, m->entries, block.frames, m->paths + p * m->entries);
        bl_matrices_to_lanes(m->aged, m->entries, block.frames, m->aged_paths + p * m->entries);
    }
}

static void sum_paths(bl_multipath_medium *m, const bl_lanes *paths, size_t subcarrier, int frames)
{
    const size_t count = (size_t)m->line.count;
    m->kernels->weigh(paths, m->responses + subcarrier * count, count, m->entries, frames, m->h);
}

static void replay(bl_multipath_medium *m, bl_fading_source source, bl_batch block,
                   size_t subcarrier)
{
    const bl_channel_model *model = &m->link->channel;
    for (int lane = 0; lane < block.frames; lane++) {
        const uint64_t frame = block.first_frame + (uint64_t)lane - source.recording_start;
        const size_t matrix = frame % model->recorded_count * m->sizes.subcarriers + subcarrier;
        for (size_t i = 0; i < m->entries; i++)
            bl_lanes_set(&m->h[i], lane, source.recording[matrix * m->entries + i]);
    }
}

static void quantize(bl_multipath_medium *m, int frames)
{
    bl_matrices_from_lanes(m->h, m->entries, frames, m->aged);
    for (size_t frame = 0; frame < (size_t)frames; frame++)
        bl_quantize_feedback(m->aged + frame * m->entries, m->entries, m->link->channel.csi_bits);
    bl_matrices_to_lanes(m->aged, m->entries, frames, m->h);
}

void bl_multipath_draw(bl_multipath_medium *medium, bl_fading_source source, bl_batch block,
                       const bl_signals *signals)
{
    bl_multipath_medium *m = medium;
    const bl_channel_model *model = &m->link->channel;
    const bool is_late = bl_feedback_correlation(model) < 1;
    const bl_matrix_array array = {
        .link = m->link, .kernels = m->kernels, .entries = m->entries, .frames = block.frames};
    if (!model->recorded_subcarriers)
        draw_paths(m, source, block);
    for (size_t k = 0; k < m->sizes.subcarriers; k++) {
        if (model->recorded_subcarriers)
            replay(m, source, block, k);
        else
            sum_paths(m, m->paths, k, block.frames);
        bl_matrices_store(&array, m->h, k, signals->h);
        if (is_late)
            sum_paths(m, m->aged_paths, k, block.frames);
        if (model->csi_bits)
            quantize(m, block.frames);
        bl_matrices_store(&array, m->h, k, signals->feedback);
    }
    for (int frame = 0; frame < block.frames; frame++)
        signals->weights[frame] = 1;
}

static void tell_receiver(bl_multipath_medium *m, bl_batch block, const bl_signals *signals)
{
    const double error_db = m->link->channel.csi_error_db;
    const size_t streams = (size_t)m->link->grouping.streams, entries = m->nr * streams;
    const bl_matrix_array channels = {.link = m->link,
                                      .kernels = m->kernels,
                                      .entries = m->entries,
                                      .frames = block.frames},
                          precoders = {.link = m->link,
                                       .kernels = m->kernels,
                                       .entries = m->nt * streams,
                                       .frames = block.frames},
                          products = {.link = m->link,
                                      .kernels = m->kernels,
                                      .entries = entries,
                                      .frames = block.frames};
    const bl_draw draw = bl_batch_draw(m->link, block, BL_DRAW_ESTIMATE);
    for (size_t k = 0; k < m->sizes.subcarriers; k++) {
        bl_matrices_load(&channels, signals->h, k, m->h);
        bl_matrices_load(&precoders, signals->precoders, k, m->precoder);
        bl_multiply(m->kernels, m->h, m->precoder, (int)m->nr, (int)m->nt, (int)streams,
                    block.frames, m->product);
        if (!isnan(error_db))
            m->kernels->add_gaussians(draw, k * (entries + entries % 2), entries,
                                      (float)pow(10, error_db / 20), block.frames, m->product);
        bl_matrices_store(&products, m->product, k, signals->effective);
    }
}

static void set_gains(bl_multipath_medium *m, int frames)
{
    memset(m->gains, 0, (size_t)m->filter.taps * m->entries * sizeof *m->gains);
    for (size_t p = 0; p < (size_t)m->line.count; p++) {
        const bl_tapped_path *path = &m->line.paths[p];
        for (int i = 0; i < path->length; i++) {
            bl_lanes *tap = m->gains + (size_t)m->tap_at[path->first + i] * m->entries;
            const float weight = (float)(sqrt(path->path.power) * path->weights[i]);
            for (size_t e = 0; e < m->entries; e++)
                bl_lanes_add(&tap[e], &m->paths[p * m->entries + e], weight, frames);
        }
    }
}

/* A recorded response may fit no short filter, so each symbol's subcarriers are multiplied by it.
 */
static void apply_recording(bl_multipath_medium *m, int frames, const bl_signals *signals)
{
    const bl_matrix_array channels = {
        .link = m->link, .kernels = m->kernels, .entries = m->entries, .frames = frames};
    bl_grid_from_samples(m->sent, signals->sent, frames);
    for (size_t k = 0; k < m->sizes.subcarriers; k++) {
        const bl_slots in = bl_grid_subcarrier(m->sent, (int)k),
                       out = bl_grid_subcarrier(m->received, (int)k);
        const bl_transform product = {.rows = (int)m->nr,
                                      .columns = (int)m->nt,
                                      .matrix = m->h,
                                      .from = in.antennas,
                                      .to = out.antennas,
                                      .phases = NULL,
                                      .in_stride = in.stride,
                                      .out_stride = out.stride};
        bl_matrices_load(&channels, signals->h, k, m->h);
        m->kernels->transform(&product, in.first, m->sizes.symbols, frames, out.first);
    }
    bl_grid_to_samples(m->received, frames, signals->received);
}

/* The next `count` time samples through the delay line, into y. */
static void filter(bl_multipath_medium *m, const float complex *sent, size_t count, int frames)
{
    bl_lanes *now = m->x + m->history * m->nt;
    m->kernels->unpack(sent, count * m->nt, frames, (size_t)frames, now);
    m->kernels->filter(&m->filter, now, count, frames, m->y);
    memmove(m->x, m->x + count * m->nt, m->history * m->nt * sizeof *m->x);
}

/* There is silence before a frame, and what rings on after it is not received. */
void bl_multipath_carry(bl_multipath_medium *medium, bl_fading_source source, bl_batch block,
                        const bl_signals *signals)
{
    bl_multipath_medium *m = medium;
    const bool is_recorded = m->link->channel.recorded_subcarriers;
    const size_t frames = (size_t)block.frames;
    const bl_draw noise = bl_batch_draw(m->link, block, BL_DRAW_NOISE);
    const float deviation = (float)sqrt(bl_link_noise(m->link, block.snr_db));
    if (m->sizes.effective)
        tell_receiver(m, block, signals);
    if (is_recorded) {
        apply_recording(m, block.frames, signals);
    } else {
        draw_paths(m, source, block);
        set_gains(m, block.frames);
        memset(m->x, 0, m->history * m->nt * sizeof *m->x);
    }
    for (size_t done = 0; done < m->sizes.samples; done += m->chunk) {
        const size_t count = BL_MIN(m->chunk, m->sizes.samples - done);
        float complex *received = signals->received + done * m->nr * frames;
        if (is_recorded)
            m->kernels->unpack(received, count * m->nr, block.frames, frames, m->y);
        else
            filter(m, signals->sent + done * m->nt * frames, count, block.frames);
        m->kernels->add_gaussians(noise, done * m->nr, count * m->nr, deviation, block.frames,
                                  m->y);
        m->kernels->pack(m->y, count * m->nr, block.frames, frames, received);
    }
}
