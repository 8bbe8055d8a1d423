/* An OFDM channel as a matrix on each subcarrier. While every path is inside the cyclic prefix,
 * that is exact in each FFT window. Each prefix comes out as a copy of its symbol's end. */
#pragma once

#include "link/medium/path_sum.h"
#include "link/signals.h"

typedef struct bl_response bl_response;

/* Returns NULL if the arena is out of memory. */
bl_response *bl_response_create(bl_arena *arena, const bl_kernels *kernels,
                                const bl_framing *framing);

/* From sent, fills received for one portion of a block. It adds no noise. H is the sum's, which
 * must have been started on this portion, or if that is NULL it is signals->h. */
void bl_response_apply(bl_response *response, const bl_path_sum *sum, bl_portion portion,
                       const bl_signals *signals);

/* Where H comes from: the sum of the paths, or if that is NULL, a block's array of matrices. */
typedef struct {
    const bl_path_sum *sum;
    const float complex *matrices;
} bl_response_source;

/* The same in steps, where each symbol meets another channel. These serve the flat link too. Begin,
 * apply a channel to the symbol at each time, and end. */
void bl_response_begin(bl_response *response, bl_portion portion, const bl_signals *signals);

/* Applies a channel to the symbol at one time, in a portion that has been begun. */
void bl_response_apply_symbol(bl_response *response, bl_response_source from, size_t time);

/* Completes the portion's received samples. */
void bl_response_end(bl_response *response);
