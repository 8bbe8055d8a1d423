/* The channel stage. It draws H and its feedback, and later applies H and noise to the samples. */
#pragma once

#include "channel/fading.h"
#include "link/batch.h"
#include "link/signals.h"

typedef struct bl_medium bl_medium;

/* Makes the stage for one format on one link. Returns NULL if the arena is out of memory. */
bl_medium *bl_medium_create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing);

/* Fills h, feedback and weights for the frames of a batch. These depend on the air time alone, so
 * the format and the payloads may be chosen afterwards. */
void bl_medium_draw(bl_medium *medium, bl_fading_source source, bl_batch air,
                    const bl_signals *signals);

/* From h, precoders and sent, fills effective and received. The source and the air time must be
 * those of the draw. A proposal that biases the noise also changes the weights, so carry each draw
 * only once. */
void bl_medium_carry(bl_medium *medium, bl_fading_source source, bl_batch air,
                     const bl_signals *signals);
