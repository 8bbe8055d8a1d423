/* What the earlier transmissions of some payloads have shown, so that a later one can add to it.
 * The caller owns the buffer, and the receiver keeps nothing from one call to the next. */
#pragma once

#include "link/framing.h"

/* It holds the payloads of one portion. */
typedef struct {
    bool is_wide;
    size_t rows;
    bl_reals *llrs; /* true LLRs, summed at each place; one more row follows, which is zero */
} bl_soft_buffer;

/* Takes an empty buffer for payloads of this framing. If the arena runs out of memory it sets
 * arena->failed. */
bl_soft_buffer bl_soft_buffer_take(bl_arena *arena, const bl_framing *framing);

/* Makes room for new payloads, in the frames whose bits are set in `frames`. */
void bl_soft_buffer_clear(bl_soft_buffer *buffer, uint32_t frames);

/* Adds a transmission's metrics for a portion of so many frames. `nat` is what a true LLR of 1
 * measures in those metrics, so transmissions at different SNRs get their right weights. */
void bl_soft_buffer_add(bl_soft_buffer *buffer, const bl_reals *metrics, double nat, int frames);
