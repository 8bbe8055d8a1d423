/* The bit metrics of one group of symbols, by whichever algorithm suits it. */
#pragma once

#include "detect/algorithm.h"

typedef struct bl_detector bl_detector;

/* What a detector keeps of one channel in each lane, such as its QR factors. */
typedef struct bl_detector_channel bl_detector_channel;

/* Makes a detector, which copies the spec. Returns NULL if the arena is out of memory. */
bl_detector *bl_detector_create(bl_arena *arena, const bl_detector_spec *spec);

/* Makes room for one channel. It can be prepared again and again, so more than one is needed only
 * to refine several at a later time. Returns NULL if the arena is out of memory. */
bl_detector_channel *bl_detector_add_channel(const bl_detector *detector, bl_arena *arena);

/* Takes the streams x streams matrix through which the cells of each channel use are seen, and N0.
 * Only the matrix's diagonal is read, unless the streams interfere. */
void bl_detector_prepare(bl_detector *detector, bl_detector_channel *channel,
                         const bl_lanes *coupling, double noise, int frames);

/* Takes up to a chunk of the channel's codewords. Their metrics are ready after bl_detector_finish.
 * Returns false if cancelled. */
bool bl_detector_take(bl_detector *detector, bl_detector_channel *channel,
                      const bl_codewords *codewords, bl_metrics metrics, bl_effort *effort);

/* Completes the metrics of all the channel's codewords. Returns false if cancelled. */
bool bl_detector_finish(bl_detector *detector, bl_detector_channel *channel, bl_metrics metrics,
                        bl_effort *effort);

/* Widens the bounds of the channel's bits that `wanted` marks. It does nothing unless the metrics
 * are lazy. Returns false if cancelled. */
bool bl_detector_refine(bl_detector *detector, const bl_detector_channel *channel,
                        const uint32_t *wanted, bl_metrics metrics, bl_effort *effort);
