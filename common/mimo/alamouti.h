/* Alamouti's code, from "A Simple Transmit Diversity Technique for Wireless Communications".
 *
 * Two antennas send (a, b) and then (-b*, a*). That is not linear in the symbols, so no generator
 * gives it. To the mapper and the detector it looks like one use of two plain streams, and these
 * functions stand between them and the channel. */
#pragma once

#include "kernels/kernels.h"

/* Turns each pair of symbols into a codeword's four cells, as [use][antenna]. */
void bl_alamouti_encode(const bl_lanes *symbols, size_t codewords, bl_lanes *cells);

/* Writes the matched filter (2 x Nr) of a channel (Nr x 2), and the gain with which both symbols
 * come out of bl_alamouti_combine. The noise keeps its variance. */
void bl_alamouti_filter(const bl_lanes *channel, int antennas, bl_lanes *filter, bl_reals *gain);

/* Turns each codeword's four filtered cells into its two symbols, in place. */
void bl_alamouti_combine(bl_lanes *cells, size_t codewords);
