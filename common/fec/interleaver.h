/* The bit interleaver, as a table. No stage moves bits: the mapper and the decoder look them up. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Sets places[i] to where coded bit i is sent: bit b of symbol s is place s * symbol_bits + b.
 * Bit i goes to a random place on stream i % streams, where symbol s is on stream s % streams.
 * So one stream gives a plain random permutation. `length` is whole symbols on every stream. */
void bl_interleaver_fill(uint32_t *places, size_t length, uint64_t seed, int streams,
                         int symbol_bits);
