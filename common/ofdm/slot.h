/* The shape of NR's slot, from 3GPP TS 38.211: 14 symbols, on 12 subcarriers for each resource
 * block. */
#pragma once

#include "ofdm/resource_map.h"

#include <stdint.h>

enum {
    BL_SLOT_SYMBOLS = 14,
    BL_BLOCK_SUBCARRIERS = 12,
    BL_MAX_RESOURCE_BLOCKS = 275,
    BL_MAX_DMRS = 4, /* symbols */
    BL_MAX_SLOT_LAYERS = 4,
};

/* The symbols for so many resource blocks, at a spacing of 15, 30, 60 or 120 kHz. */
bl_ofdm bl_slot_numerology(int resource_blocks, double spacing);

/* How many slots there are in a radio frame of 10 ms. */
int bl_slots_in_a_radio_frame(const bl_ofdm *ofdm);

/* The first symbol of each half millisecond has a longer prefix, so above 30 kHz some slots have
 * none that is. All slots have room for one. This is how many samples at the start of this slot are
 * then left over: they are zero, and are not on the air. */
size_t bl_slot_spare_samples(const bl_ofdm *ofdm, uint64_t slot);

/* Where so many DM-RS symbols lie among the data, with mapping type A. */
bl_resource_map bl_slot_resource_map(int dmrs_symbols);
