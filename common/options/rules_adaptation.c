#include "options/rules.h"

#include "link/choices.h"
#include "options/table.h"

#include <math.h>

/* Wi-Fi's own convolutional code, on the subcarriers of one of its presets at any spacing. */
static bool is_wifi_convolutional(const bl_link *link)
{
    const bl_trellis *trellis = &link->format.code.convolutional.trellis;
    bl_ofdm ofdm = link->ofdm;
    ofdm.spacing = BL_DEFAULT_SPACING;
    ofdm.prefix = bl_ofdm_default_prefix(&ofdm);
    return link->format.code.family == BL_CONVOLUTIONAL && trellis->outputs == 2 &&
           trellis->generators[0] == 0133 && trellis->generators[1] == 0171 &&
           bl_ofdm_preset(&ofdm) >= 0;
}

static bool has_a_table(const bl_link *link)
{
    const bl_code *code = &link->format.code;
    return bl_format_is_slot(&link->format) || is_wifi_convolutional(link) ||
           (code->family == BL_LDPC && code->ldpc.standard != BL_NR_LDPC);
}

bool bl_resolve_adaptation(bl_link *link, const bl_settings *settings, bl_error *error)
{
    if (!bl_link_adapts(link))
        return true;
    if (!has_a_table(link)) {
        bl_error_set(error,
                     "this needs a table of schemes: NR's with --prbs, or Wi-Fi's with --code "
                     "wifi-648, wifi-1296 or wifi-1944, or with 133,171 and a Wi-Fi preset "
                     "such as --ofdm wifi20");
        return bl_blame_either(settings, "adapt", "adapt", error);
    }
    if (link->detection.counting) {
        bl_error_set(error, "this counts for one format, so it does not go with --adapt");
        return bl_blame_either(settings, "count-ops", "adapt", error);
    }
    if (isnan(link->adaptation.bler))
        link->adaptation.bler = BL_DEFAULT_ADAPTED_BLER;
    bl_link_take_largest_choice(link);
    if (link->format.frame_bits <= BL_MAX_FRAME_BITS)
        return true;
    bl_error_set(error,
                 "with --adapt, a frame has this many bits at the lowest MCS, and so %zu at the "
                 "highest, where the limit is %d",
                 link->format.frame_bits, BL_MAX_FRAME_BITS);
    return bl_blame_either(settings, "frame-bits", "adapt", error);
}
