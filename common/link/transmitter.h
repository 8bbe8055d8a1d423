/* bits -> encode -> pad -> interleave -> modulate */
#pragma once

#include "link/link.h"

typedef struct bl_transmitter bl_transmitter;

/* NULL if out of memory. */
bl_transmitter *bl_transmitter_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_link *link);

/* From the fed-back H, writes each frame's V and its antenna samples. The information bits are
 * the payload's bytes, or the frame's own random bits if that is NULL. */
void bl_transmitter_send(bl_transmitter *tx, bl_batch batch, const float complex *feedback,
                         const uint8_t *payload, float complex *precoders, float complex *samples);
