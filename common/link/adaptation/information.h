/* The mutual information that a constellation's bits carry through Gaussian noise. An SINR is given
 * as its capacity, log2(1 + SINR). */
#pragma once

/* What one bit of a symbol carries, on average, from 0 to 1. A symbol of one bit is BPSK, and any
 * other is a square QAM with Gray labels. */
float bl_bit_information(int symbol_bits, float capacity);
