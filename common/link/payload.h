/* The bits of payloads. Any stage can make a payload's random bits again from its key and number.
 * Bits are sliced: bit f of a word belongs to frame f of a block. */
#pragma once

#include "link/transmission.h"

/* The words that a buffer must hold to take `count` random bits of each frame. */
static inline size_t bl_payload_room(size_t count)
{
    return 2 * (count + BL_WORD_GROUP);
}

/* Writes `count` random bits for each payload of a block of up to BL_LANES frames. The purpose
 * chooses between its information bits and its padding. `words` needs bl_payload_room(count). */
void bl_payload_random_bits(const bl_kernels *kernels, const bl_transmission *block,
                            bl_purpose purpose, size_t count, uint32_t *words);

/* The BL_LANES payloads whose random bits are drawn together. A stage that takes one frame at a
 * time keeps their words, since its next frames are likely to be among them. Starts as {0}. */
typedef struct {
    bl_transmission all; /* for drawing their bits */
    int lane;            /* of the payload in hand */
} bl_neighbours;

/* Turns to the payload of one of a block's frames. Returns true if it is not among the neighbours
 * so far, and the caller must then make the words of the new ones. */
bool bl_neighbours_move_to(bl_neighbours *neighbours, const bl_transmission *block, int frame);

/* Slices the first `count` bits of each of up to BL_LANES frames of bytes. */
void bl_bits_from_bytes(const uint8_t *bytes, size_t count, int frames, uint32_t *words);

/* Turns `count` sliced bits into whole bytes for each of up to BL_LANES frames. */
void bl_bits_to_bytes(const uint32_t *words, size_t count, int frames, uint8_t *bytes);

/* XORs the random information bits of a transmission's payloads onto the bytes. That scrambles a
 * user's payload, unscrambles it, or leaves only the errors in what was decoded. Returns false if
 * out of memory. */
bool bl_payload_scramble(const bl_kernels *kernels, const bl_transmission *transmission,
                         uint8_t *bytes);
