#include "channel/snapshot.h"

#include "link/matrices.h"
#include "mimo/svd.h"

enum { MOST_POINTS = 600, MOST_SUBCARRIERS = 256 };

/* The first block of a batch, as the receiver sees it. */
typedef struct {
    const bl_link *link;
    const bl_kernels *kernels;
    const bl_signals *signals;
    bl_frame_sizes sizes;
    int frames;
    bl_resource_grid *grid; /* NULL on the flat link */
    bl_lanes *h, *precoder, *effective, *combiner;
    bl_reals gains[BL_MAX_STREAMS];
} view;

/* A receiver with pilots is told nothing, and then the true H V stands in. */
static void equalize(view *v, size_t subcarrier, double noise)
{
    const int nt = v->link->channel.tx_antennas, nr = v->link->channel.rx_antennas,
              streams = v->link->grouping.streams;
    const size_t used = v->sizes.subcarriers;
    const bl_matrix_array told = {.link = v->link,
                                  .kernels = v->kernels,
                                  .entries = v->sizes.effective / used,
                                  .frames = v->frames},
                          channels = {.link = v->link,
                                      .kernels = v->kernels,
                                      .entries = v->sizes.channel / used,
                                      .frames = v->frames},
                          precoders = {.link = v->link,
                                       .kernels = v->kernels,
                                       .entries = v->sizes.precoder / used,
                                       .frames = v->frames};
    if (told.entries) {
        bl_matrices_load(&told, v->signals->effective, subcarrier, v->effective);
    } else {
        bl_matrices_load(&channels, v->signals->h, subcarrier, v->h);
        bl_matrices_load(&precoders, v->signals->precoders, subcarrier, v->precoder);
        bl_multiply(v->kernels, v->h, v->precoder, nr, nt, streams, 1, v->effective);
    }
    v->kernels->equalize(v->effective, nr, streams, noise, 1, v->combiner, v->gains);
}

static float complex received_at(const view *v, size_t subcarrier, size_t slot, size_t antenna)
{
    const size_t nr = (size_t)v->link->channel.rx_antennas;
    if (!v->grid)
        return v->signals->received[(slot * nr + antenna) * (size_t)v->frames];
    const bl_slots slots = bl_slots_from(bl_grid_subcarrier(v->grid, (int)subcarrier), slot);
    return bl_lanes_get(&slots.first[slots.antennas[antenna]], 0);
}

/* Appends the stream's first data slots as re, im, re, im, ... */
static void add_points(const view *v, size_t subcarrier, size_t stream, size_t count,
                       json_t *points)
{
    const size_t nr = (size_t)v->link->channel.rx_antennas;
    const float gain = v->gains[stream].lane[0];
    for (size_t slot = (size_t)v->link->pilots; slot < v->sizes.symbols && count-- && gain > 1e-9f;
         slot++) {
        float complex sum = 0;
        for (size_t a = 0; a < nr; a++)
            sum += bl_lanes_get(&v->combiner[stream * nr + a], 0) *
                   received_at(v, subcarrier, slot, a);
        json_array_append_new(points, json_real(crealf(sum) / gain));
        json_array_append_new(points, json_real(cimagf(sum) / gain));
    }
}

static void describe_streams(view *v, double noise, json_t *snapshot)
{
    const size_t streams = (size_t)v->link->grouping.streams, used = v->sizes.subcarriers;
    const size_t step = (used + MOST_SUBCARRIERS - 1) / MOST_SUBCARRIERS;
    const size_t each = BL_MAX(MOST_POINTS / streams / (used / step), 1);
    json_t *points = json_array(), *gains = json_array(), *subcarriers = json_array();
    for (size_t s = 0; s < streams; s++) {
        json_array_append_new(points, json_array());
        json_array_append_new(gains, json_array());
    }
    for (size_t k = 0; k < used; k += step) {
        equalize(v, k, noise);
        json_array_append_new(subcarriers, json_integer(bl_ofdm_frequency(&v->link->ofdm, (int)k)));
        for (size_t s = 0; s < streams; s++) {
            add_points(v, k, s, each, json_array_get(points, s));
            json_array_append_new(json_array_get(gains, s), json_real(v->gains[s].lane[0]));
        }
    }
    json_object_set_new(snapshot, "streams", points);
    if (v->grid) {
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
    const bl_link *link = &buffers->shared->link;
    const int rows = link->channel.rx_antennas, columns = link->channel.tx_antennas;
    json_t *all = json_array();
    for (int frame = 0;
         frame < BL_MIN(buffers->batch.frames, BL_MIN(FRAMES, ENTRIES / rows / columns)); frame++) {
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
    const bl_link *link = &buffers->shared->link;
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    bl_arena arena = {0};
    view v = {.link = link,
              .kernels = kernels,
              .signals = &buffers->signals,
              .sizes = bl_link_sizes(link),
              .frames = BL_MIN(buffers->batch.frames, BL_LANES)};
    v.h = BL_TAKE(&arena, nr * nt, bl_lanes);
    v.precoder = BL_TAKE(&arena, nt * BL_MAX_STREAMS, bl_lanes);
    v.effective = BL_TAKE(&arena, nr * BL_MAX_STREAMS, bl_lanes);
    v.combiner = BL_TAKE(&arena, nr * BL_MAX_STREAMS, bl_lanes);
    if (link->ofdm.size)
        v.grid = bl_grid_create(&arena, kernels, &link->ofdm, v.sizes.symbols, (int)nr);
    json_t *snapshot = NULL;
    if (!arena.failed) {
        if (v.grid)
            bl_grid_from_samples(v.grid, v.signals->received, v.frames);
        snapshot = json_pack("{sf so}", "snr_db", buffers->batch.snr_db, "singular_values",
                             singular_values(buffers, v.sizes.channel));
        describe_streams(&v, bl_link_noise(link, buffers->batch.snr_db), snapshot);
    }
    bl_arena_release(&arena);
    return snapshot;
}
