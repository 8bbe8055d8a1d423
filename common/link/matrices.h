/* Between lanes and the arrays of matrices that the stages exchange. On the flat link a block's
 * array is [frame][entry]. With OFDM it is [subcarrier][entry][frame], like the samples. */
#pragma once

#include "link/framing.h"

/* Puts up to BL_LANES matrices, which are given as [frame][entry], one in each lane. */
void bl_matrices_to_lanes(const float complex *matrices, size_t entries, int frames, bl_lanes *out);

/* Writes the matrices in the first `frames` lanes as [frame][entry]. */
void bl_matrices_from_lanes(const bl_lanes *in, size_t entries, int frames,
                            float complex *matrices);

/* The shape of a block's array. */
typedef struct {
    const bl_kernels *kernels;
    bool has_subcarriers;
    size_t entries; /* of one matrix */
    int frames;
} bl_matrix_array;

typedef enum { BL_CHANNELS, BL_PRECODERS, BL_EFFECTIVE_CHANNELS } bl_matrix_kind;

/* The shape of the array of H, of V or of H V, for a block of so many frames. */
bl_matrix_array bl_matrix_array_of(const bl_framing *framing, const bl_kernels *kernels,
                                   bl_matrix_kind kind, int frames);

/* Reads one subcarrier's matrices from a block's array into lanes. */
void bl_matrices_load(const bl_matrix_array *array, const float complex *matrices,
                      size_t subcarrier, bl_lanes *out);

/* Writes one subcarrier's matrices from lanes into a block's array. */
void bl_matrices_store(const bl_matrix_array *array, const bl_lanes *in, size_t subcarrier,
                       float complex *matrices);

/* Finds one value in the array of a block of `frames` frames. Each frame has `count` values, which
 * are numbered through one subcarrier after another. */
static inline size_t bl_matrices_place(const bl_link *link, size_t count, int frames, int frame,
                                       size_t value)
{
    return link->ofdm.size ? value * (size_t)frames + (size_t)frame : (size_t)frame * count + value;
}
