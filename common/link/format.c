#include "link/format.h"

#include <math.h>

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
    bl_resource_map map = {0};
    bl_resource_map_append(&map, BL_PILOTS, (size_t)format->pilots);
    bl_resource_map_append(&map, BL_DATA, data_symbols);
    return map;
}
