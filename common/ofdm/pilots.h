/* Training symbols, and the least-squares estimate of H V from them.
 *
 * Stream s of pilot p on used subcarrier k is exp(i pi (k^2 / U - 2 p s / S)). The second term
 * makes the streams orthogonal, and the first spreads a symbol's energy evenly over its time. */
#pragma once

#include "ofdm/grid.h"

typedef struct {
    int count, streams; /* the first is a multiple of the second */
    /* A pilot depends on its subcarrier, and on p s mod S. This is [tile][p s mod S]. */
    bl_lanes *values;
} bl_pilots;

/* Makes the pilots for so many subcarriers, which is 1 on the flat link. A tile is BL_LANES of them
 * if the lanes hold subcarriers, and otherwise one. Returns NULL if the arena is out of memory. */
const bl_pilots *bl_pilots_create(bl_arena *arena, int count, int streams, int subcarriers,
                                  bool lanes_are_subcarriers);

/* Writes one tile's pilots, precoded with V, which is antennas x streams. */
void bl_pilots_send(const bl_pilots *pilots, const bl_kernels *kernels, size_t tile,
                    const bl_lanes *precoder, int antennas, int lanes, bl_elements out);

/* Estimates H V, antennas x streams, from one tile's received pilots. Each entry's error has the
 * variance N0 / count. */
void bl_pilots_estimate(const bl_pilots *pilots, size_t tile, bl_elements received, int antennas,
                        bl_lanes *effective);
