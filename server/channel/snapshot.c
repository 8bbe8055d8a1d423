#include "channel/snapshot.h"

#include "base/error.h"
#include "link/frame_buffer.h"
#include "link/matrices.h"
#include "mimo/svd.h"

#include <jansson.h>

enum { MOST_POINTS = 600, MOST_SUBCARRIERS = 256 };

/* A stream that is weaker than this has no points to show. */
static const float LEAST_GAIN = 1e-9f;

/* The first frame of a batch, as the receiver sees it. */
typedef struct {
    const bl_link *link;
    const bl_kernels *kernels;
    const bl_signals *signals;
    bl_framing framing;
    bl_portion portion;
    bl_frame_buffer *received;
    bl_lanes *h, *precoder, *effective, *combiner;
    bl_reals gains[BL_MAX_STREAMS];
} view;

static void load(const view *v, bl_matrix_kind kind, const float complex *matrices, size_t tile,
                 bl_lanes *out)
{
    const bl_matrix_array array = bl_matrix_array_of(&v->framing, v->kernels, kind, v->portion);
    bl_matrices_load(&array, matrices, tile, out);
}

/* A receiver with pilots is told nothing, and then the true H V stands in. */
static void equalize(view *v, size_t tile, double noise)
{
    const int nt = v->link->channel.tx_antennas, nr = v->link->channel.rx_antennas,
              streams = v->link->format.grouping.streams;
    const int lanes = bl_framing_lanes(&v->framing, v->portion, tile);
    if (v->framing.sizes.effective) {
        load(v, BL_EFFECTIVE_CHANNELS, v->signals->effective, tile, v->effective);
    } else {
        load(v, BL_CHANNELS, v->signals->h, tile, v->h);
        load(v, BL_PRECODERS, v->signals->precoders, tile, v->precoder);
        bl_multiply(v->kernels, v->h, v->precoder, nr, nt, streams, lanes, v->effective);
    }
    v->kernels->equalize(v->effective, nr, streams, noise, lanes, v->combiner, v->gains);
}

/* Appends up to `most` of the stream's first data symbols, as re, im, re, im, ... */
static void add_points(const view *v, size_t tile, int lane, size_t stream, size_t most,
                       json_t *points)
{
    const int nr = v->link->channel.rx_antennas;
    const float gain = v->gains[stream].lane[lane];
    if (!(gain > LEAST_GAIN))
        return;
    for (size_t i = 0; i < BL_MIN(most, v->framing.map.symbols[BL_DATA]); i++) {
        const bl_symbols one = {.tile = tile, .content = BL_DATA, .first = i, .count = 1};
        const bl_elements received = bl_frame_buffer_read(v->received, one);
        float complex sum = 0;
        for (int a = 0; a < nr; a++)
            sum += bl_lanes_get(&v->combiner[stream * (size_t)nr + (size_t)a], lane) *
                   bl_lanes_get(bl_element(received, 0, a), lane);
        json_array_append_new(points, json_real(crealf(sum) / gain));
        json_array_append_new(points, json_real(cimagf(sum) / gain));
    }
}

static void describe_streams(view *v, double noise, json_t *snapshot)
{
    const size_t streams = (size_t)v->link->format.grouping.streams,
                 used = v->framing.sizes.subcarriers;
    const size_t step = (used + MOST_SUBCARRIERS - 1) / MOST_SUBCARRIERS;
    const size_t each = BL_MAX(MOST_POINTS / streams / (used / step), 1);
    json_t *points = json_array(), *gains = json_array(), *subcarriers = json_array();
    for (size_t s = 0; s < streams; s++) {
        json_array_append_new(points, json_array());
        json_array_append_new(gains, json_array());
    }
    for (size_t k = 0; k < used; k += step) {
        const size_t tile = v->framing.is_wide ? k / BL_LANES : k;
        const int lane = v->framing.is_wide ? (int)(k % BL_LANES) : 0;
        equalize(v, tile, noise);
        json_array_append_new(subcarriers, json_integer(bl_ofdm_frequency(&v->link->ofdm, (int)k)));
        for (size_t s = 0; s < streams; s++) {
            add_points(v, tile, lane, s, each, json_array_get(points, s));
            json_array_append_new(json_array_get(gains, s), json_real(v->gains[s].lane[lane]));
        }
    }
    json_object_set_new(snapshot, "streams", points);
    if (v->link->ofdm.size) {
        json_object_set(snapshot, "subcarriers", subcarriers);
        json_object_set(snapshot, "gains", gains);
    }
    json_decref(subcarriers);
    json_decref(gains);
}

/* With OFDM, of each frame's lowest subcarrier. */
static json_t *singular_values(const bl_batch_buffers *buffers, size_t frame_entries)
{
    enum { FRAMES = 128, ENTRIES = 8192 };
    const bl_link *link = &buffers->link;
    const int rows = link->channel.rx_antennas, columns = link->channel.tx_antennas;
    json_t *all = json_array();
    const int shown = BL_MIN(buffers->batch.frames, BL_MIN(FRAMES, ENTRIES / rows / columns));
    for (int frame = 0; frame < shown; frame++) {
        const size_t first = (size_t)(frame - frame % BL_LANES);
        const int frames = bl_batch_part(buffers->batch, first, BL_LANES).frames;
        const float complex *h = buffers->signals.h + first * frame_entries;
        double complex matrix[BL_MAX_ANTENNAS * BL_MAX_ANTENNAS];
        double values[BL_MAX_ANTENNAS] = {0};
        for (int i = 0; i < rows * columns; i++)
            matrix[i] =
                h[bl_matrices_place(link, frame_entries, frames, frame % BL_LANES, (size_t)i)];
        bl_svd(matrix, columns, rows, values, NULL, NULL);
        json_t *list = json_array();
        for (int i = 0; i < BL_MIN(BL_MIN(rows, columns), BL_MAX_STREAMS); i++)
            json_array_append_new(list, json_real(values[i]));
        json_array_append_new(all, list);
    }
    return all;
}

json_t *bl_snapshot_take(const bl_batch_buffers *buffers, const bl_kernels *kernels)
{
    const bl_link *link = &buffers->link;
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    bl_arena arena = {0};
    view v = {.link = link,
              .kernels = kernels,
              .signals = &buffers->signals,
              .framing = bl_link_framing(link)};
    v.portion = bl_first_portion(&v.framing, BL_MIN(buffers->batch.frames, BL_LANES));
    v.h = BL_TAKE(&arena, nr * nt, bl_lanes);
    v.precoder = BL_TAKE(&arena, nt * BL_MAX_STREAMS, bl_lanes);
    v.effective = BL_TAKE(&arena, nr * BL_MAX_STREAMS, bl_lanes);
    v.combiner = BL_TAKE(&arena, nr * BL_MAX_STREAMS, bl_lanes);
    v.received = bl_frame_buffer_create(&arena, kernels, &v.framing, (int)nr);
    json_t *snapshot = NULL;
    if (!arena.failed) {
        bl_frame_buffer_receive(v.received, v.signals->received, v.portion);
        snapshot = json_pack("{sf so}", "snr_db", buffers->batch.snr_db, "singular_values",
                             singular_values(buffers, v.framing.sizes.channel));
        describe_streams(&v, bl_format_noise(&link->format, buffers->batch.snr_db), snapshot);
    }
    bl_arena_release(&arena);
    return snapshot;
}
