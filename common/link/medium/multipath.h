/* The channel stage of an OFDM link, where each subcarrier meets its own sum of the paths. */
#pragma once

#include "channel/fading.h"
#include "link/batch.h"
#include "link/signals.h"

typedef struct bl_multipath_medium bl_multipath_medium;

/* Returns NULL if the arena is out of memory. */
bl_multipath_medium *bl_multipath_create(bl_arena *arena, const bl_kernels *kernels,
                                         const bl_framing *framing);

/* Writes H on each used subcarrier, and its feedback, for a block of up to BL_LANES frames. */
void bl_multipath_draw(bl_multipath_medium *medium, bl_fading_source source, bl_batch block,
                       const bl_signals *signals);

/* Writes the block's received samples, and what the receiver is told. There is silence before a
 * frame, and what rings on after it is not received. */
void bl_multipath_carry(bl_multipath_medium *medium, bl_fading_source source, bl_batch block,
                        const bl_signals *signals);
