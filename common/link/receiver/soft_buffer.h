/* What the earlier transmissions of some payloads have shown, so that a later one can add to it. The
 * caller owns the buffer, and the receiver keeps nothing from one call to the next. */
#pragma once

#include "link/framing.h"

/* One payload in each lane. */
typedef struct {
    size_t length;
    bl_reals *llrs; /* true LLRs, summed at each place; one more follows, which is zero */
} bl_soft_buffer;

/* Takes an empty buffer for payloads of this framing. If the arena runs out of memory it sets
 * arena->failed. */
bl_soft_buffer bl_soft_buffer_take(bl_arena *arena, const bl_framing *framing);

/* Empties the lanes whose bits are set in `lanes`, for new payloads. */
void bl_soft_buffer_clear(bl_soft_buffer *buffer, uint32_t lanes);

/* Adds a transmission's metrics to the first `frames` lanes. `nat` is what a true LLR of 1 measures
 * in those metrics, so transmissions at different SNRs get their right weights. */
void bl_soft_buffer_add(bl_soft_buffer *buffer, const bl_reals *metrics, double nat, int frames);
