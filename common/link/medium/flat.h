/* The channel stage of the flat link, where a frame meets one matrix: y = H x + n. */
#pragma once

#include "channel/fading.h"
#include "link/batch.h"
#include "link/signals.h"

typedef struct bl_flat_medium bl_flat_medium;

/* Returns NULL if the arena is out of memory. */
bl_flat_medium *bl_flat_create(bl_arena *arena, const bl_kernels *kernels,
                               const bl_framing *framing);

/* Writes H and its feedback for a block of up to BL_LANES frames. A proposal changes the weights.
 */
void bl_flat_draw(bl_flat_medium *medium, bl_fading_source source, bl_batch block,
                  const bl_signals *signals);

/* Writes the block's received samples, and what the receiver is told. The proposal may be NULL. If
 * it biases the noise, it changes the weights. */
void bl_flat_carry(bl_flat_medium *medium, const bl_proposal *proposal, bl_batch block,
                   const bl_signals *signals);
