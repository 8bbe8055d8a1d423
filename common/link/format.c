#include "link/format.h"

#include "fec/mcs.h"
#include "ofdm/slot.h"

#include <math.h>

void bl_format_fill_slot(bl_format *format)
{
    enum { DENOMINATOR = 2048 }; /* of the tables' rates, two of which end in a half */
    const bl_slot *slot = &format->slot;
    const bl_mcs mcs = bl_mcs_at(slot->mcs_table, slot->mcs);
    for (int stream = 0; stream < BL_MAX_STREAMS; stream++)
        format->grouping.modulations[stream] = (bl_modulation)(BL_4QAM + mcs.symbol_bits / 2 - 1);
    const int layers = (int)bl_format_use_bits(format) / mcs.symbol_bits;
    const int elements = BL_BLOCK_SUBCARRIERS * (BL_SLOT_SYMBOLS - slot->dmrs_symbols);
    const int numerator = (int)(2 * mcs.rate), common = numerator & -numerator;
    format->code.family = BL_LDPC;
    format->code.ldpc.standard = BL_NR_LDPC;
    format->code.ldpc.rate[0] = numerator / common;
    format->code.ldpc.rate[1] = DENOMINATOR / common;
    format->code.transport = (bl_transport){
        .coded_bits = (size_t)elements * (size_t)(slot->resource_blocks * layers * mcs.symbol_bits),
        .symbol_bits = mcs.symbol_bits,
        .layers = layers};
    format->frame_bits = bl_transport_block_bits(mcs, layers, elements, slot->resource_blocks);
    format->pilots = slot->dmrs_symbols;
}

bl_code_sizes bl_format_code_sizes(const bl_format *format)
{
    return bl_codec_of(&format->code)->sizes(&format->code, format->frame_bits);
}

size_t bl_format_codeword_bits(const bl_format *format)
{
    return (size_t)bl_grouping_bits(&format->grouping);
}

double bl_format_use_bits(const bl_format *format)
{
    return (double)bl_grouping_bits(&format->grouping) / bl_grouping_uses(&format->grouping);
}

double bl_format_efficiency(const bl_format *format)
{
    return bl_format_use_bits(format) * bl_format_code_sizes(format).rate;
}

double bl_format_noise(const bl_format *format, double snr_db)
{
    return format->grouping.streams / pow(10, snr_db / 10);
}

bl_resource_map bl_format_resource_map(const bl_format *format, size_t data_symbols)
{
    if (bl_format_is_slot(format))
        return bl_slot_resource_map(format->slot.dmrs_symbols);
    bl_resource_map map = {0};
    bl_resource_map_append(&map, BL_PILOTS, (size_t)format->pilots);
    bl_resource_map_append(&map, BL_DATA, data_symbols);
    return map;
}

int bl_format_points(const bl_format *format, int stream, float complex points[BL_MAX_POINTS])
{
    bl_constellation constellation;
    bl_constellation_init(&constellation, format->grouping.modulations[stream]);
    const uint32_t bits = (uint32_t)constellation.alphabet.bits;
    for (uint32_t label = 0; label < 1u << bits; label++) {
        uint32_t ours = 0;
        for (uint32_t bit = 0; bit < bits; bit++)
            ours |= (~label >> (bits - 1 - bit) & 1)
                    << (bits - 1 - bl_nr_bit_in_our_label(bit, bits));
        points[label] = constellation.alphabet.points[bl_format_is_slot(format) ? ours : label];
    }
    return (int)bits;
}
