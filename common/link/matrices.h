/* Between lanes and the arrays of matrices that the stages exchange. On the flat link a block's
 * array is [frame][entry]. With OFDM it is [subcarrier][entry][frame], like the samples. */
#pragma once

#include "link/link.h"

/* For up to BL_LANES matrices as [frame][entry]. */
void bl_matrices_to_lanes(const float complex *matrices, size_t entries, int frames, bl_lanes *out);
void bl_matrices_from_lanes(const bl_lanes *in, size_t entries, int frames,
                            float complex *matrices);

/* The shape of a block's array. */
typedef struct {
    const bl_link *link;
    const bl_kernels *kernels;
    size_t entries; /* of one matrix */
    int frames;
} bl_matrix_array;

void bl_matrices_load(const bl_matrix_array *array, const float complex *matrices,
                      size_t subcarrier, bl_lanes *out);
void bl_matrices_store(const bl_matrix_array *array, const bl_lanes *in, size_t subcarrier,
                       float complex *matrices);

/* Where in a block's array a frame has this one of its `count` values, counted through its
 * subcarriers. */
static inline size_t bl_matrices_place(const bl_link *link, size_t count, int frames, int frame,
                                       size_t value)
{
    return link->ofdm.size ? value * (size_t)frames + (size_t)frame : (size_t)frame * count + value;
}
