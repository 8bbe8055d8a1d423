/* NR's demodulation reference signal, of type 1, from 3GPP TS 38.211, clause 6.4.1.1.
 *
 * Layers 0 and 1 share the even subcarriers, and layers 2 and 3 the odd ones. These are the two
 * combs, and pilot m of comb c is on subcarrier 2 m + c. The second layer of a comb changes the
 * sign of every other pilot, which is its cover. A slot is always wide, so the lanes hold
 * subcarriers. */
#pragma once

#include "ofdm/grid.h"

typedef struct bl_dmrs bl_dmrs;

/* Makes the signal for slots with this map. Returns NULL if the arena is out of memory. */
bl_dmrs *bl_dmrs_create(bl_arena *arena, const bl_ofdm *ofdm, const bl_resource_map *map,
                        int layers);

/* Turns to a slot. Its number may count on past the end of a radio frame. */
void bl_dmrs_start(bl_dmrs *dmrs, uint64_t slot);

/* Writes one tile's DM-RS symbols, precoded with V, which is antennas x layers. */
void bl_dmrs_send(const bl_dmrs *dmrs, const bl_kernels *kernels, size_t tile,
                  const bl_lanes *precoder, int antennas, int lanes, bl_elements out);

/* Divides one tile's received pilots by what each layer sent. That gives the layer's channel, plus
 * or minus that of any other layer on its comb, with noise of N0 / 2. `quotients` is the whole
 * band's, as [symbol][antenna][layer][pilot]. */
void bl_dmrs_divide(const bl_dmrs *dmrs, size_t tile, bl_elements received, int antennas, int lanes,
                    float complex *quotients);

/* Whether two of so many layers are on this comb. */
static inline bool bl_dmrs_comb_is_shared(int layers, int comb)
{
    return layers >= 2 * comb + 2;
}
