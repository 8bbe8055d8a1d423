/* The decoder of one LDPC code block at a time, which both LDPC codecs use. */
#pragma once

#include "base/arena.h"
#include "fec/ldpc.h"

typedef struct {
    const bl_kernels *kernels;
    bl_ldpc_algorithm algorithm;
    bl_ldpc_graph graph; /* without the columns that are all fillers */
    size_t information;  /* the bits of a codeword before its parity */
    size_t room;         /* that a codeword's LLRs need, in whole vectors */
    bl_ldpc_decoding decoding;
} bl_block_decoder;

/* Prepares a decoder for the plan's blocks. If the arena runs out of memory it sets arena->failed.
 */
void bl_block_decoder_init(bl_block_decoder *decoder, bl_arena *arena, const bl_kernels *kernels,
                           const bl_ldpc *code, const bl_ldpc_plan *plan);

/* Decodes a codeword with `count` bits before its fillers, on the decoder's graph or on a part of
 * it. It writes the fillers' LLRs, sets this lane of the bits that are 1, and returns its
 * iterations. */
uint32_t bl_block_decode(bl_block_decoder *decoder, const bl_ldpc_graph *graph, float *llrs,
                         size_t count, int lane, uint32_t *bits);

/* The factor that turns a frame's metrics into nats, where a true LLR of 1 measures `nat`. */
float bl_metric_scale(double nat, float largest_metric);

/* The same factor for one frame whose metrics lie one after another, in whole rows of BL_LANES. */
float bl_frame_scale(const bl_kernels *kernels, const float *metrics, size_t count, double nat);
