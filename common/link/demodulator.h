/* From the samples of the antennas to bit metrics: combine -> Q^H Phi^H -> search */
#pragma once

#include "link/link.h"

/* What the receiver knows of one flat channel, for a block of frames. A frame has one of these for
 * each subcarrier. */
typedef struct {
    bl_lanes *combiner;                  /* streams x Nr */
    bl_factors *factors[BL_MAX_STREAMS]; /* of each group's channel */
} bl_rx_channel;

/* It holds what all channels share. The link must outlive it. NULL if out of memory. */
typedef struct bl_demodulator bl_demodulator;
bl_demodulator *bl_demodulator_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_link *link);

/* The arena says whether it could. */
bl_rx_channel bl_demodulator_add_channel(const bl_demodulator *demodulator, bl_arena *arena);

/* Takes each frame's H V, and N0. */
void bl_demodulator_prepare(bl_demodulator *demodulator, bl_rx_channel *channel,
                            const bl_lanes *effective, double noise, int frames);

/* Takes up to bl_link_chunk codewords. These three do for every group what the
 * detector's functions of the same names do, and return false if cancelled. */
bool bl_demodulator_take(bl_demodulator *demodulator, const bl_rx_channel *channel,
                         bl_slots received, size_t codewords, size_t first_bit, int frames,
                         bl_metrics metrics, bl_effort *effort);
bool bl_demodulator_search(bl_demodulator *demodulator, const bl_rx_channel *channel, double noise,
                           int frames, bl_metrics metrics, bl_effort *effort);
bool bl_demodulator_refine(bl_demodulator *demodulator, const bl_rx_channel *channel,
                           const uint32_t *wanted, bl_metrics metrics, bl_effort *effort);
