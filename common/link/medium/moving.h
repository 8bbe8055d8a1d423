/* Carries frames through fading that moves from symbol to symbol, with OFDM or without. The channel
 * stands still within a symbol, so the subcarriers do not interfere with each other. */
#pragma once

#include "channel/fading.h"
#include "link/batch.h"
#include "link/signals.h"

typedef struct bl_moving_medium bl_moving_medium;

/* Returns NULL if the arena is out of memory. */
bl_moving_medium *bl_moving_create(bl_arena *arena, const bl_kernels *kernels,
                                   const bl_framing *framing);

/* From a block's precoders and sent samples, fills its effective channels and received samples. */
void bl_moving_carry(bl_moving_medium *medium, bl_fading_source source, bl_batch block,
                     const bl_signals *signals);

/* Writes H for every symbol of a block. Each symbol's matrices are laid out as the block's usual
 * array. */
void bl_moving_write_channels(bl_moving_medium *medium, bl_batch block, float complex *channels);
