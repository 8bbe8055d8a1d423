#include "options/rules.h"

#include "fec/mcs.h"
#include "ofdm/slot.h"
#include "options/conflicts.h"
#include "options/table.h"

#include <math.h>
#include <string.h>

/* A stored result has these too, so they may be given as long as they agree. */
static const char *const decided[] = {"mod",
                                      "code",
                                      "rate",
                                      "frame-bits",
                                      "interleaver-seed",
                                      "subcarriers",
                                      "used-subcarriers",
                                      "cyclic-prefix"};

bool bl_prepare_slot(bl_settings *settings, bl_error *error)
{
    const bl_setting *found = bl_settings_find(settings, "prbs");
    if (!found || bl_setting_is_off(found))
        return true;
    const int layer = found->layer;
    const bool is_swept = found->is_swept;
    for (size_t i = 0; i < BL_COUNT(decided); i++) {
        const bl_setting *other = bl_settings_find(settings, decided[i]);
        if (other && (other->layer < layer || (is_swept && !other->is_swept)))
            bl_settings_drop(settings, decided[i]);
    }
    return bl_settings_find(settings, "code") ||
           bl_settings_put(settings, &bl_option_named("code")->flag, "nr-ldpc", "--prbs", layer,
                           error);
}

/* There are only four, so a number without its unit can only be in kilohertz. */
static bool resolve_spacing(bl_ofdm *ofdm, const bl_settings *settings, bl_error *error)
{
    if (!bl_settings_find(settings, "subcarrier-spacing"))
        ofdm->spacing = 30e3;
    for (int kilohertz = 15; kilohertz <= 120; kilohertz *= 2)
        if (ofdm->spacing == kilohertz || ofdm->spacing == 1e3 * kilohertz) {
            ofdm->spacing = 1e3 * kilohertz;
            return true;
        }
    bl_error_set(error, "a slot has 15kHz, 30kHz, 60kHz or 120kHz");
    return bl_blame_either(settings, "subcarrier-spacing", "prbs", error);
}

static bool resolve_choices(bl_format *format, const bl_settings *settings, bl_error *error)
{
    bl_slot *slot = &format->slot;
    slot->mcs = bl_settings_find(settings, "mcs") ? slot->mcs : BL_DEFAULT_MCS;
    slot->rnti = bl_settings_find(settings, "rnti") ? slot->rnti : 1;
    slot->mcs_table = slot->mcs_table ? slot->mcs_table : 1;
    slot->dmrs_symbols = slot->dmrs_symbols ? slot->dmrs_symbols : 2;
    const int data_symbols = BL_SLOT_SYMBOLS - slot->dmrs_symbols,
              uses = bl_grouping_uses(&format->grouping);
    const char *fault = "dmrs";
    if (slot->mcs >= bl_mcs_count(slot->mcs_table)) {
        bl_error_set(error, "table %d has 0 to %d", slot->mcs_table,
                     bl_mcs_count(slot->mcs_table) - 1);
        fault = "mcs";
    } else if (format->grouping.streams > BL_MAX_SLOT_LAYERS) {
        bl_error_set(error, "a slot has at most %d layers, and this link has %d streams",
                     BL_MAX_SLOT_LAYERS, format->grouping.streams);
        fault = "streams";
    } else if (data_symbols % uses) {
        bl_error_set(error,
                     "a codeword of %s takes %d symbols, so it cannot fill the slot's %d; --dmrs 2 "
                     "leaves 12",
                     bl_scheme_names[format->grouping.scheme], uses, data_symbols);
    } else {
        return true;
    }
    return bl_blame_either(settings, fault, "prbs", error);
}

bool bl_resolve_slot(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_link *link = &config->link;
    if (!bl_format_is_slot(&link->format))
        return true;
    char given[BL_COUNT(decided)][64], own[64];
    for (size_t i = 0; i < BL_COUNT(decided); i++)
        bl_option_to_text(bl_option_named(decided[i]), config, given[i], sizeof given[i]);
    if (!resolve_spacing(&link->ofdm, settings, error) ||
        !resolve_choices(&link->format, settings, error))
        return false;
    link->ofdm = bl_slot_numerology(link->format.slot.resource_blocks, link->ofdm.spacing);
    link->format.interleaver_seed = 1;
    if (bl_link_adapts(link))
        link->format.slot.mcs = bl_mcs_count(link->format.slot.mcs_table) - 1;
    bl_format_fill_slot(&link->format);

    for (size_t i = 0; i < BL_COUNT(decided); i++) {
        bl_option_to_text(bl_option_named(decided[i]), config, own, sizeof own);
        if (bl_settings_find(settings, decided[i]) && strcmp(given[i], own) != 0) {
            bl_error_set(
                error, "with --prbs, the standard and --mcs decide this, as %s; leave it out", own);
            return bl_blame_either(settings, decided[i], "prbs", error);
        }
    }
    return true;
}
