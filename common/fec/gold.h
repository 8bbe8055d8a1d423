/* The Gold sequence of 3GPP TS 38.211, clause 5.2.1, which scrambles NR's data and makes its
 * pilots. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Writes the first `count` bits of the sequence with this c_init, one in each byte. */
void bl_gold_sequence(uint32_t start, size_t count, uint8_t *bits);
