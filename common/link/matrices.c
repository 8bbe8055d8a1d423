#include "link/matrices.h"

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
                                   bl_matrix_kind kind, int frames)
{
    const bl_channel_model *channel = &framing->link->channel;
    const int rows = kind == BL_PRECODERS ? channel->tx_antennas : channel->rx_antennas;
    const int columns = kind == BL_CHANNELS ? channel->tx_antennas : framing->format->grouping.streams;
    return (bl_matrix_array){.kernels = kernels,
                             .has_subcarriers = framing->link->ofdm.size > 0,
                             .entries = (size_t)rows * (size_t)columns,
                             .frames = frames};
}

void bl_matrices_load(const bl_matrix_array *array, const float complex *matrices,
                      size_t subcarrier, bl_lanes *out)
{
    const size_t entries = array->entries, frames = (size_t)array->frames;
    if (array->has_subcarriers)
        array->kernels->unpack(matrices + subcarrier * entries * frames, entries, array->frames,
                               frames, out);
    else
        bl_matrices_to_lanes(matrices, entries, array->frames, out);
}

void bl_matrices_store(const bl_matrix_array *array, const bl_lanes *in, size_t subcarrier,
                       float complex *matrices)
{
    const size_t entries = array->entries, frames = (size_t)array->frames;
    if (array->has_subcarriers)
        array->kernels->pack(in, entries, array->frames, frames,
                             matrices + subcarrier * entries * frames);
    else
        bl_matrices_from_lanes(in, entries, array->frames, matrices);
}
