/* The cyclic redundancy checks of 3GPP TS 38.212, clause 5.1. The register starts at zero, and the
 * remainder follows the data, highest power first. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    int length;
    uint32_t polynomial; /* without its top term */
} bl_crc;

extern const bl_crc bl_crc_16, bl_crc_24a, bl_crc_24b;

/* Writes the check bits after `count` sliced bits. */
void bl_crc_append(bl_crc crc, uint32_t *words, size_t count);

/* Whether the bits in lane 0 of so many words end with their own check bits. */
bool bl_crc_holds(bl_crc crc, const uint32_t *words, size_t count);
