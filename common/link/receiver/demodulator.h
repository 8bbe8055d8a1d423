/* From the antennas to bit metrics, one flat channel at a time: equalise -> detect each group */
#pragma once

#include "detect/detector.h"
#include "link/framing.h"

/* What the receiver keeps of one tile's channel. */
typedef struct {
    bl_lanes *combiner; /* streams x Nr */
    bl_detector_channel *groups[BL_MAX_STREAMS];
} bl_rx_channel;

typedef struct bl_demodulator bl_demodulator;

/* Makes the work space that all channels share. Returns NULL if the arena is out of memory. */
bl_demodulator *bl_demodulator_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_framing *framing);

/* Takes room for one channel. If the arena runs out of memory it sets arena->failed. */
bl_rx_channel bl_demodulator_add_channel(const bl_demodulator *demodulator, bl_arena *arena);

/* Works out the channel's combiner and factors from each frame's H V (Nr x streams) and N0. */
void bl_demodulator_prepare(bl_demodulator *demodulator, bl_rx_channel *channel,
                            const bl_lanes *effective, double noise, int frames);

/* Takes a chunk of the channel's codewords. Their metrics are ready after bl_demodulator_finish.
 * Returns false if cancelled. */
bool bl_demodulator_take(bl_demodulator *demodulator, const bl_rx_channel *channel,
                         bl_elements received, const bl_chunk *chunk, int frames,
                         bl_metrics metrics, bl_effort *effort);

/* Completes the metrics of all the channel's codewords. Returns false if cancelled. */
bool bl_demodulator_finish(bl_demodulator *demodulator, const bl_rx_channel *channel,
                           bl_metrics metrics, bl_effort *effort);

/* Widens the bounds of the channel's lazy metrics that `wanted` marks. Returns false if cancelled.
 */
bool bl_demodulator_refine(bl_demodulator *demodulator, const bl_rx_channel *channel,
                           const uint32_t *wanted, bl_metrics metrics, bl_effort *effort);
