#include "link/medium/moving.h"

#include "base/error.h"
#include "link/matrices.h"
#include "link/medium/csi.h"
#include "link/medium/late_paths.h"
#include "link/medium/noise.h"
#include "link/medium/response.h"

#include <math.h>
#include <string.h>

struct bl_moving_medium {
    const bl_kernels *kernels;
    bl_framing framing;
    size_t entries, path_values; /* the second is the room for [path][BL_LANES][entry] */
    bl_delay_line line;
    bl_fading_source source; /* of the block in hand */
    bl_response *response;
    bl_late_paths *late;        /* or NULL */
    bl_path_sum sum, whole_sum; /* what a symbol gets of itself, and what the response applies */

    float complex
        *drawn; /* for each frame of the portion, [path][symbol][entry] of BL_LANES symbols */
    float complex *now;  /* [path][frame][entry], at one symbol */
    float complex *mean; /* the same, over a codeword */
    bl_lanes *h, *precoder, *product;
};

static void list_paths(bl_moving_medium *m)
{
    const bl_link *link = m->framing.link;
    if (link->ofdm.size) {
        bl_delay_line_for_ofdm(&m->line, &link->channel, &link->ofdm);
        return;
    }
    bl_path paths[BL_MAX_CHANNEL_PATHS];
    m->line.count = bl_channel_paths(&link->channel, 1, paths);
    for (int p = 0; p < m->line.count; p++)
        m->line.paths[p].path = paths[p];
}

bl_moving_medium *bl_moving_create(bl_arena *arena, const bl_kernels *kernels,
                                   const bl_framing *framing)
{
    const bl_channel_model *channel = &framing->link->channel;
    const size_t streams = (size_t)framing->format->grouping.streams;
    bl_moving_medium *m = BL_TAKE(arena, 1, bl_moving_medium);
    if (!m)
        return NULL;
    m->kernels = kernels;
    m->framing = *framing;
    m->entries = bl_channel_entries(channel);
    list_paths(m);
    m->path_values = (size_t)m->line.count * BL_LANES * m->entries;
    const bool has_late_paths = m->line.power_beyond_prefix > 0;
    const bl_path_responses *own = bl_path_responses_create(arena, &m->framing, &m->line, false);
    const bl_path_responses *whole =
        has_late_paths ? bl_path_responses_create(arena, &m->framing, &m->line, true) : own;
    if (arena->failed)
        return NULL;
    m->sum = bl_path_sum_take(arena, own);
    m->whole_sum = bl_path_sum_take(arena, whole);
    m->response = bl_response_create(arena, kernels, &m->framing);
    if (has_late_paths)
        m->late = bl_late_paths_create(arena, kernels, &m->framing, &m->line);
    m->drawn = BL_TAKE(arena, (framing->is_wide ? 1 : BL_LANES) * m->path_values, float complex);
    m->now = BL_TAKE(arena, m->path_values, float complex);
    m->mean = BL_TAKE(arena, m->path_values, float complex);
    m->h = BL_TAKE(arena, m->entries, bl_lanes);
    m->precoder = BL_TAKE(arena, (size_t)channel->tx_antennas * streams, bl_lanes);
    m->product = BL_TAKE(arena, (size_t)channel->rx_antennas * streams, bl_lanes);
    return arena->failed ? NULL : m;
}

/* Draws the paths of a portion's frames for up to BL_LANES symbols from this time on. Returns how
 * many. */
static int draw_symbols(const bl_moving_medium *m, bl_batch block, bl_portion portion, size_t time)
{
    const size_t symbols = m->framing.sizes.symbols;
    const int count = (int)BL_MIN(BL_LANES, symbols - time);
    for (size_t frame = 0; frame < (size_t)portion.count; frame++) {
        bl_instants when =
            bl_frame_instants(&m->framing, bl_batch_part(block, (size_t)portion.first + frame, 1));
        when.first = when.first * (int64_t)symbols + (int64_t)time;
        when.count = count;
        when.step_seconds /= (double)symbols;
        bl_line_draw(&m->framing.link->channel, m->kernels, m->source, &m->line, when,
                     (bl_path_matrices){.now = m->drawn + frame * m->path_values});
    }
    return count;
}

/* Puts the paths at this time in m->now. The times of a portion must come in their order. */
static void move_to(const bl_moving_medium *m, bl_batch block, bl_portion portion, size_t time)
{
    if (time % BL_LANES == 0)
        draw_symbols(m, block, portion, time);
    for (size_t p = 0; p < (size_t)m->line.count; p++)
        for (size_t frame = 0; frame < (size_t)portion.count; frame++)
            memcpy(m->now + (p * BL_LANES + (size_t)portion.first + frame) * m->entries,
                   m->drawn + frame * m->path_values +
                       (p * BL_LANES + time % BL_LANES) * m->entries,
                   m->entries * sizeof *m->now);
}

static void add_to_mean(const bl_moving_medium *m, bl_portion portion, bool is_first)
{
    const float share = 1 / (float)m->framing.codeword_uses;
    for (size_t p = 0; p < (size_t)m->line.count; p++) {
        const size_t first = (p * BL_LANES + (size_t)portion.first) * m->entries;
        for (size_t i = first; i < first + (size_t)portion.count * m->entries; i++)
            m->mean[i] = share * m->now[i] + (is_first ? 0 : m->mean[i]);
    }
}

/* The receiver is told the mean of H V over each codeword. */
static void tell_segment(const bl_moving_medium *m, bl_portion portion, size_t segment,
                         const bl_signals *signals)
{
    const bl_framing *f = &m->framing;
    const bl_channel_model *channel = &f->link->channel;
    const bl_matrix_array precoders = bl_matrix_array_of(f, m->kernels, BL_PRECODERS, portion),
                          products =
                              bl_matrix_array_of(f, m->kernels, BL_EFFECTIVE_CHANNELS, portion);
    bl_path_sum_start(&m->sum, m->mean, portion);
    for (size_t tile = 0; tile < f->tiles; tile++) {
        const int lanes = bl_framing_lanes(f, portion, tile);
        bl_path_sum_tile(&m->sum, m->kernels, tile, lanes, m->h);
        bl_matrices_load(&precoders, signals->precoders, tile, m->precoder);
        bl_multiply(m->kernels, m->h, m->precoder, channel->rx_antennas, channel->tx_antennas,
                    f->format->grouping.streams, lanes, m->product);
        bl_matrices_store(&products, m->product, tile,
                          signals->effective + bl_matrices_segment(&products, segment));
    }
}

/* The last stretch of symbols is still drawn, so that one comes first. */
static void correct_late_paths(const bl_moving_medium *m, bl_batch block, bl_portion portion,
                               const bl_signals *signals)
{
    const size_t symbols = m->framing.sizes.symbols, last = (symbols - 1) / BL_LANES * BL_LANES;
    for (size_t back = 0; back <= last; back += BL_LANES) {
        const int count =
            back ? draw_symbols(m, block, portion, last - back) : (int)(symbols - last);
        for (int frame = 0; frame < portion.count; frame++) {
            const bl_portion one = {
                .first = portion.first + frame, .count = 1, .block_frames = portion.block_frames};
            bl_late_paths_correct_symbols(m->late, m->drawn + (size_t)frame * m->path_values,
                                          last - back, count, one, signals);
        }
    }
}

static void carry_portion(bl_moving_medium *m, bl_batch block, bl_portion portion,
                          const bl_signals *signals)
{
    const size_t uses = m->framing.codeword_uses;
    bl_response_begin(m->response, portion, signals);
    for (size_t time = 0; time < m->framing.sizes.symbols; time++) {
        move_to(m, block, portion, time);
        bl_path_sum_start(&m->whole_sum, m->now, portion);
        bl_response_apply_symbol(m->response, (bl_response_source){.sum = &m->whole_sum}, time);

        const bl_symbol symbol = bl_resource_map_at(&m->framing.map, time);
        if (!m->framing.sizes.effective || symbol.content != BL_DATA)
            continue;
        add_to_mean(m, portion, symbol.number % uses == 0);
        if (symbol.number % uses == uses - 1)
            tell_segment(m, portion, symbol.number / uses, signals);
    }
    bl_response_end(m->response);
    if (m->late)
        correct_late_paths(m, block, portion, signals);
}

/* Each segment has errors of its own. They start at an even number, since Gaussians come in pairs.
 */
static void add_errors(const bl_moving_medium *m, bl_batch block, float complex *effective)
{
    const bl_link *link = m->framing.link;
    const size_t count = m->framing.sizes.effective / m->framing.segments,
                 frames = (size_t)block.frames;
    const float deviation = (float)pow(10, link->csi.error_db / 20);
    bl_draw draw = bl_batch_draw(link, block, BL_DRAW_ESTIMATE);
    for (int frame = 0; frame < block.frames; frame++, draw.frame++)
        for (size_t segment = 0; segment < m->framing.segments; segment++)
            m->kernels->add_frame_gaussians(
                draw, segment * (count + count % 2), count, deviation, link->ofdm.size ? frames : 1,
                effective + segment * count * frames +
                    bl_matrices_place(link, count, block.frames, frame, 0));
}

void bl_moving_carry(bl_moving_medium *medium, bl_fading_source source, bl_batch block,
                     const bl_signals *signals)
{
    medium->source = source;
    BL_FOR_PORTIONS (portion, &medium->framing, block.frames)
        carry_portion(medium, block, portion, signals);
    if (!isnan(medium->framing.link->csi.error_db))
        add_errors(medium, block, signals->effective);
    bl_noise_add(&medium->framing, medium->kernels, block, signals->received);
}

void bl_moving_write_channels(bl_moving_medium *medium, bl_batch block, float complex *channels)
{
    const bl_moving_medium *m = medium;
    BL_FOR_PORTIONS (portion, &m->framing, block.frames) {
        const bl_matrix_array array =
            bl_matrix_array_of(&m->framing, m->kernels, BL_CHANNELS, portion);
        for (size_t time = 0; time < m->framing.sizes.symbols; time++) {
            move_to(m, block, portion, time);
            bl_path_sum_start(&m->sum, m->now, portion);
            for (size_t tile = 0; tile < m->framing.tiles; tile++) {
                bl_path_sum_tile(&m->sum, m->kernels, tile,
                                 bl_framing_lanes(&m->framing, portion, tile), m->h);
                bl_matrices_store(&array, m->h, tile, channels + bl_matrices_segment(&array, time));
            }
        }
    }
}
