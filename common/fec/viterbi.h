/* The soft-decision decoder of a block of frames. It deinterleaves and depunctures as it reads. */
#pragma once

#include "base/arena.h"
#include "fec/convolutional.h"

typedef struct bl_viterbi bl_viterbi;

/* Makes a decoder for frames of `bits` information bits. `places` has the place of each sent bit
 * among `length` LLRs. Returns NULL if the arena is out of memory. */
bl_viterbi *bl_viterbi_create(bl_arena *arena, const bl_kernels *kernels,
                              const bl_convolutional *code, size_t bits, const uint32_t *places,
                              size_t length);

/* Writes the likeliest information bits of each frame, sliced. llrs[length] must be zero, since
 * punctured bits read it. `nat` is what an LLR of 1 measures in the LLRs' own scale, and only tells
 * when 16 bits are too coarse for a frame. */
void bl_viterbi_decode(bl_viterbi *viterbi, const bl_reals *llrs, double nat, int frames,
                       uint32_t *bits);
