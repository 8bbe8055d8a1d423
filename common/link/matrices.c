#include "link/matrices.h"

#include "base/error.h"

#include <string.h>

void bl_matrices_to_lanes(const float complex *matrices, size_t entries, int frames, bl_lanes *out)
{
    if (frames < BL_LANES)
        memset(out, 0, entries * sizeof *out);
    for (int frame = 0; frame < frames; frame++)
        for (size_t i = 0; i < entries; i++)
            bl_lanes_set(&out[i], frame, *matrices++);
}

void bl_matrices_from_lanes(const bl_lanes *in, size_t entries, int frames, float complex *matrices)
{
    for (int frame = 0; frame < frames; frame++)
        for (size_t i = 0; i < entries; i++)
            *matrices++ = bl_lanes_get(&in[i], frame);
}

bl_matrix_array bl_matrix_array_of(const bl_framing *framing, const bl_kernels *kernels,
                                   bl_matrix_kind kind, bl_portion portion)
{
    const bl_channel_model *channel = &framing->link->channel;
    const int rows = kind == BL_PRECODERS ? channel->tx_antennas : channel->rx_antennas;
    const int columns =
        kind == BL_CHANNELS ? channel->tx_antennas : framing->format->grouping.streams;
    return (bl_matrix_array){.kernels = kernels,
                             .framing = framing,
                             .entries = (size_t)rows * (size_t)columns,
                             .portion = portion};
}

/* Where a subcarrier's matrix starts, or that of the middle one in its group. */
static size_t start_of(const bl_matrix_array *array, size_t subcarrier, size_t group)
{
    if (group > 1) {
        const size_t first = subcarrier - subcarrier % group;
        subcarrier = first + BL_MIN(group, array->framing->sizes.subcarriers - first) / 2;
    }
    return subcarrier * array->entries * (size_t)array->portion.block_frames +
           (size_t)array->portion.first;
}

static bl_lane_strides strides_of_wide_tile(const bl_matrix_array *array, size_t tile, size_t group)
{
    bl_lane_strides where = {.lanes = bl_framing_lanes(array->framing, array->portion, tile),
                             .step = (size_t)array->portion.block_frames};
    for (size_t lane = 0; lane < (size_t)where.lanes; lane++)
        where.starts[lane] = start_of(array, tile * BL_LANES + lane, group);
    return where;
}

void bl_matrices_load_middles(const bl_matrix_array *array, const float complex *matrices,
                              size_t tile, size_t group, bl_lanes *out)
{
    const int frames = array->portion.block_frames;
    if (array->framing->is_wide) {
        const bl_lane_strides where = strides_of_wide_tile(array, tile, group);
        array->kernels->gather(&where, matrices, array->entries, out);
    } else if (array->framing->link->ofdm.size) {
        array->kernels->unpack(matrices + start_of(array, tile, group), array->entries, frames,
                               (size_t)frames, out);
    } else {
        bl_matrices_to_lanes(matrices, array->entries, frames, out);
    }
}

void bl_matrices_load(const bl_matrix_array *array, const float complex *matrices, size_t tile,
                      bl_lanes *out)
{
    bl_matrices_load_middles(array, matrices, tile, 1, out);
}

void bl_matrices_store(const bl_matrix_array *array, const bl_lanes *in, size_t tile,
                       float complex *matrices)
{
    const int frames = array->portion.block_frames;
    if (array->framing->is_wide) {
        const bl_lane_strides where = strides_of_wide_tile(array, tile, 1);
        array->kernels->scatter(&where, in, array->entries, matrices);
    } else if (array->framing->link->ofdm.size) {
        array->kernels->pack(in, array->entries, frames, (size_t)frames,
                             matrices + start_of(array, tile, 1));
    } else {
        bl_matrices_from_lanes(in, array->entries, frames, matrices);
    }
}
