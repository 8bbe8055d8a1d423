/* Between lanes and the arrays of matrices that the stages exchange. On the flat link a block's
 * array is [frame][entry]. With OFDM it is [subcarrier][entry][frame], like the samples. */
#pragma once

#include "link/framing.h"

/* Puts up to BL_LANES matrices, which are given as [frame][entry], one in each lane. */
void bl_matrices_to_lanes(const float complex *matrices, size_t entries, int frames, bl_lanes *out);

/* Writes the matrices in the first `frames` lanes as [frame][entry]. */
void bl_matrices_from_lanes(const bl_lanes *in, size_t entries, int frames,
                            float complex *matrices);

/* One portion's part of a block's array. */
typedef struct {
    const bl_kernels *kernels;
    const bl_framing *framing;
    size_t entries; /* of one matrix */
    bl_portion portion;
} bl_matrix_array;

typedef enum { BL_CHANNELS, BL_PRECODERS, BL_EFFECTIVE_CHANNELS } bl_matrix_kind;

/* Describes a portion's part of the array of H, of V or of H V. The framing must outlive the
 * result. */
bl_matrix_array bl_matrix_array_of(const bl_framing *framing, const bl_kernels *kernels,
                                   bl_matrix_kind kind, bl_portion portion);

/* Where a later segment's matrices start in a block's array of H V. Each segment is laid out as a
 * whole array of the others is. */
static inline size_t bl_matrices_segment(const bl_matrix_array *array, size_t segment)
{
    return segment * array->framing->sizes.subcarriers * array->entries *
           (size_t)array->portion.block_frames;
}

/* Reads one tile's matrices from the block's array into lanes. */
void bl_matrices_load(const bl_matrix_array *array, const float complex *matrices, size_t tile,
                      bl_lanes *out);

/* Reads a tile's matrices as bl_matrices_load does, but gives each subcarrier that of the middle
 * one in its group of so many neighbours. */
void bl_matrices_load_middles(const bl_matrix_array *array, const float complex *matrices,
                              size_t tile, size_t group, bl_lanes *out);

/* Writes one tile's matrices from lanes into the block's array. */
void bl_matrices_store(const bl_matrix_array *array, const bl_lanes *in, size_t tile,
                       float complex *matrices);

/* Finds one value in the array of a block of `frames` frames. Each frame has `count` values, which
 * are numbered through one subcarrier after another. */
static inline size_t bl_matrices_place(const bl_link *link, size_t count, int frames, int frame,
                                       size_t value)
{
    return link->ofdm.size ? value * (size_t)frames + (size_t)frame : (size_t)frame * count + value;
}
