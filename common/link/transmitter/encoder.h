/* From payloads to the bits of each tile: encode -> pad -> interleave */
#pragma once

#include "link/framing.h"
#include "link/transmission.h"

typedef struct bl_encoder bl_encoder;

/* The framing must outlive it. Returns NULL if the arena is out of memory. */
bl_encoder *bl_encoder_create(bl_arena *arena, const bl_kernels *kernels,
                              const bl_framing *framing);

/* Makes the bits of one portion of a block. A block's portions must come in order. */
void bl_encoder_start(bl_encoder *encoder, const bl_transmission *block, bl_portion portion);

/* Some rows of bits. Row i is words[sources[i]], and has a bit for each lane. */
typedef struct {
    const uint32_t *words, *sources;
} bl_bit_rows;

/* Returns the bits of a chunk of the portion, which are valid until the next call. */
bl_bit_rows bl_encoder_chunk(bl_encoder *encoder, const bl_chunk *chunk);

/* The portion's bit at one place. `frame` counts within the portion. */
bool bl_encoder_bit(const bl_encoder *encoder, size_t place, int frame);
