#include "options/rules.h"

#include "base/text.h"

/* An option of its own changes a preset, unless the preset is from a later layer. */
static bool stands(const bl_settings *settings, const char *name)
{
    const bl_setting *own = bl_settings_find(settings, name),
                     *preset = bl_settings_find(settings, "ofdm");
    return own && (!preset || own->layer >= preset->layer);
}

static void fill_numerology(bl_config *config, const bl_settings *settings)
{
    const int recorded = config->link.channel.recorded_subcarriers;
    bl_ofdm *ofdm = &config->link.ofdm;
    const bl_ofdm preset = config->preset;
    if (!stands(settings, "subcarriers"))
        ofdm->size = preset.size;
    if (!ofdm->size && recorded) {
        ofdm->size = BL_LEAST_SUBCARRIERS;
        while (ofdm->size < recorded)
            ofdm->size *= 2;
    }
    if (!stands(settings, "used-subcarriers"))
        ofdm->used = preset.size ? preset.used : recorded ? recorded : ofdm->size;
    if (!stands(settings, "cyclic-prefix"))
        ofdm->prefix = preset.size ? preset.prefix : bl_ofdm_default_prefix(ofdm);
    if (!stands(settings, "subcarrier-spacing") && ofdm->size)
        ofdm->spacing = preset.size ? preset.spacing : BL_DEFAULT_SPACING;
    config->preset = (bl_ofdm){0};
}

static bool check_flat(const bl_settings *settings, bl_error *error)
{
    static const char *const names[] = {
        "profile",          "paths",         "path-layout",        "taps",
        "used-subcarriers", "cyclic-prefix", "subcarrier-spacing", "feedback-group"};
    for (size_t i = 0; i < BL_COUNT(names); i++) {
        const bl_setting *setting = bl_settings_find(settings, names[i]);
        if (setting && !bl_text_same_word(setting->value, "none")) {
            bl_error_set(error,
                         "this needs OFDM: add --ofdm wifi20, another preset, or --subcarriers N");
            return bl_setting_blame(setting, error);
        }
    }
    return true;
}

static bool check_numerology(const bl_link *link, const bl_settings *settings, bl_error *error)
{
    const bl_ofdm *o = &link->ofdm;
    const int recorded = link->channel.recorded_subcarriers;
    const char *fault = "used-subcarriers";
    if (o->size & (o->size - 1)) {
        bl_error_set(error, "this is the FFT's size, which must be a power of two; "
                            "--used-subcarriers gives how many carry data");
        fault = "subcarriers";
    } else if (recorded % 2) {
        bl_error_set(error,
                     "it has %d subcarriers, and an even number is needed; leave out the one at "
                     "the centre, with --channel-keep-subcarriers",
                     recorded);
        fault = "channel-file";
    } else if (recorded && (recorded != o->used || recorded > o->size)) {
        bl_error_set(error,
                     "it has %d subcarriers, but the link uses %d of %d; give --used-subcarriers "
                     "%d, and at least as many --subcarriers",
                     recorded, BL_MIN(o->used, o->size), o->size, recorded);
        fault = "channel-file";
    } else if (o->used % 2 || o->used > o->size) {
        bl_error_set(error, "--used-subcarriers is %d, and must be even and at most the FFT's %d",
                     o->used, o->size);
    } else if (o->prefix > o->size) {
        bl_error_set(error, "--cyclic-prefix is %d, and must be at most the FFT's %d samples",
                     o->prefix, o->size);
        fault = "cyclic-prefix";
    } else if (link->feedback.group > o->used) {
        bl_error_set(error, "only %d subcarriers are used", o->used);
        fault = "feedback-group";
    } else if (link->sampling == BL_IMPORTANCE) {
        bl_error_set(error, "this supports the flat link, not OFDM or multipath (--ofdm, "
                            "--subcarriers, --taps, --profile)");
        fault = "sampling";
    } else {
        return true;
    }
    return bl_blame_either(settings, fault, "subcarriers", error);
}

bool bl_resolve_ofdm(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_link *link = &config->link;
    if (bl_format_is_slot(&link->format)) {
        const bool has_beams = bl_scheme_has_feedback(link->format.grouping.scheme);
        if (has_beams && !link->feedback.group)
            link->feedback.group = BL_MIN(BL_DEFAULT_SLOT_GROUP, link->ofdm.used);
    } else {
        link->feedback.group = link->feedback.group == 1 ? 0 : link->feedback.group;
        fill_numerology(config, settings);
    }
    if (!link->ofdm.size)
        return check_flat(settings, error);
    return check_numerology(link, settings, error) &&
           bl_check_paths(&link->channel, bl_ofdm_sample_rate(&link->ofdm), settings, error);
}
