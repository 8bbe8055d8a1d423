/* The random bits of a frame, which any stage can regenerate from the seed. */
#pragma once

#include "link/link.h"

/* The words that a buffer for `count` random bits must hold. */
static inline size_t bl_source_room(size_t count)
{
    return 2 * (count + BL_WORD_GROUP);
}

/* Sliced bits of up to BL_LANES frames, from draw.frame on. */
void bl_source_bits(const bl_kernels *kernels, bl_draw draw, int frames, size_t count,
                    uint32_t *words);

/* Between sliced bits and bytes, for up to BL_LANES frames. */
void bl_bits_from_bytes(const uint8_t *bytes, size_t count, int frames, uint32_t *words);
void bl_bits_to_bytes(const uint32_t *words, size_t count, int frames, uint8_t *bytes);

/* XORs the batch's own information bits onto the bytes. That scrambles a payload, unscrambles it,
 * or leaves the errors in what was decoded. False if out of memory. */
bool bl_source_scramble(const bl_link *link, const bl_kernels *kernels, bl_batch batch,
                        uint8_t *bytes);
