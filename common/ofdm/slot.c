#include "ofdm/slot.h"

#include <assert.h>
#include <math.h>

/* 1, 2, 4 or 8. */
static int slots_in_a_millisecond(const bl_ofdm *ofdm)
{
    return (int)lround(ofdm->spacing / 15e3);
}

/* The standard counts the prefixes in 2048ths of a symbol. They are whole samples from an FFT of
 * 128 on. */
bl_ofdm bl_slot_numerology(int resource_blocks, double spacing)
{
    const double fullest = 0.85; /* of the FFT, which gives the usual sizes for NR's bandwidths */
    bl_ofdm ofdm = {.size = 128,
                    .used = BL_BLOCK_SUBCARRIERS * resource_blocks,
                    .spacing = spacing,
                    .uses_centre = true};
    while (ofdm.used > fullest * ofdm.size)
        ofdm.size *= 2;
    const int slots = slots_in_a_millisecond(&ofdm);
    ofdm.prefix = 144 * ofdm.size / 2048;
    ofdm.extra_prefix = 16 * slots * ofdm.size / 2048;
    ofdm.extra_period = slots == 1 ? BL_SLOT_SYMBOLS / 2 : BL_SLOT_SYMBOLS;
    return ofdm;
}

int bl_slots_in_a_radio_frame(const bl_ofdm *ofdm)
{
    return 10 * slots_in_a_millisecond(ofdm);
}

size_t bl_slot_spare_samples(const bl_ofdm *ofdm, uint64_t slot)
{
    const uint64_t period = (uint64_t)slots_in_a_millisecond(ofdm) / 2;
    return period > 1 && slot % period ? (size_t)ofdm->extra_prefix : 0;
}

bl_resource_map bl_slot_resource_map(int dmrs_symbols)
{
    /* Table 6.4.1.1.3-3, for 14 symbols with the first DM-RS in symbol 2. */
    static const size_t times[BL_MAX_DMRS][BL_MAX_DMRS] = {{2}, {2, 11}, {2, 7, 11}, {2, 5, 8, 11}};
    assert(dmrs_symbols >= 1 && dmrs_symbols <= BL_MAX_DMRS);
    bl_resource_map map = {0};
    for (int i = 0; i < dmrs_symbols; i++) {
        bl_resource_map_append(&map, BL_DATA,
                               times[dmrs_symbols - 1][i] - bl_resource_map_length(&map));
        bl_resource_map_append(&map, BL_PILOTS, 1);
    }
    bl_resource_map_append(&map, BL_DATA, BL_SLOT_SYMBOLS - bl_resource_map_length(&map));
    return map;
}
