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

/* For one block: the bits that it would send, sliced, each at its place. */
void bl_transmitter_list_bits(bl_transmitter *tx, bl_batch block, const uint8_t *payload,
                              uint32_t *words);

/* From now on the random bits of a frame, such as its padding, do not depend on the SNR. */
void bl_transmitter_fix_padding(bl_transmitter *tx);
