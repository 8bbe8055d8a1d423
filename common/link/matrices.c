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

void bl_matrices_load(const bl_matrix_array *array, const float complex *matrices,
                      size_t subcarrier, bl_lanes *out)
{
    const size_t entries = array->entries, frames = (size_t)array->frames;
    if (array->link->ofdm.size)
        array->kernels->unpack(matrices + subcarrier * entries * frames, entries, array->frames,
                               frames, out);
    else
        bl_matrices_to_lanes(matrices, entries, array->frames, out);
}

void bl_matrices_store(const bl_matrix_array *array, const bl_lanes *in, size_t subcarrier,
                       float complex *matrices)
{
    const size_t entries = array->entries, frames = (size_t)array->frames;
    if (array->link->ofdm.size)
        array->kernels->pack(in, entries, array->frames, frames,
                             matrices + subcarrier * entries * frames);
    else
        bl_matrices_from_lanes(in, entries, array->frames, matrices);
}
