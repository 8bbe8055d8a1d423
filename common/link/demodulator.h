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
                            const float complex *effective, double noise, int frames);

/* Writes the metrics of up to bl_link_chunk codewords, from [slot][antenna]. False if cancelled. */
bool bl_demodulator_metrics(bl_demodulator *demodulator, const bl_rx_channel *channel,
                            const bl_lanes *on_antennas, size_t codewords, int frames,
                            bl_reals *llrs, bl_effort *effort);
