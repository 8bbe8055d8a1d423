/* The transmitter: bits -> encode -> pad -> interleave -> modulate */
#pragma once

#include "link/framing.h"
#include "link/transmission.h"

typedef struct bl_transmitter bl_transmitter;

/* Makes a transmitter for one format on one link. Returns NULL if the arena is out of memory. */
bl_transmitter *bl_transmitter_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_framing *framing);

/* Sends any number of frames in the transmitter's format. From the fed-back H, it writes each
 * frame's V and its antenna samples. */
void bl_transmitter_send(bl_transmitter *tx, const bl_transmission *transmission,
                         const float complex *feedback, float complex *precoders,
                         float complex *samples);

/* Writes the bits that a block of up to BL_LANES frames would carry, as [frame][bit], each 0 or 1.
 * `places` says which place each of a frame's bits is taken from. */
void bl_transmitter_list_bits(bl_transmitter *tx, const bl_transmission *block,
                              const uint32_t *places, uint8_t *bits);

/* Writes one slot's layers as they are before V, as [layer][symbol][subcarrier]. */
void bl_transmitter_write_grid(bl_transmitter *tx, const bl_transmission *slot,
                               float complex *grid);
