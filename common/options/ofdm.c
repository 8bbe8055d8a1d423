/* The options of OFDM, multipath, pilots and feedback: their syntax, and the rules between them. */
#include "options/table.h"

#include "base/text.h"
#include "channel/delay_line.h"
#include "options/values.h"

#include <math.h>
#include <string.h>

static const double DEFAULT_SPACING = 312.5e3;

bool bl_read_ofdm(bl_config *config, char *text, bl_error *error)
{
    int preset;
    if (!bl_parse_choice(text, bl_ofdm_names, &preset, error))
        return false;
    config->preset = bl_ofdm_presets[preset];
    return true;
}

/* A prefix of 0 must be written too, since that is not the default. */
json_t *bl_write_prefix(const bl_config *config)
{
    return config->link.ofdm.size ? json_integer(config->link.ofdm.prefix) : NULL;
}

static int read_reals(char *text, const char *unit, double least, double most, double *values,
                      bl_error *error)
{
    char *items[BL_MAX_PATHS];
    const int count = bl_split_list(text, items, BL_MAX_PATHS, error);
    for (int i = 0; i < count; i++)
        if (!bl_parse_real(items[i], unit, least, most, &values[i], error))
            return -1;
    return count;
}

static json_t *write_reals(const double *values, int count)
{
    json_t *list = count ? json_array() : NULL;
    for (int i = 0; i < count; i++)
        json_array_append_new(list, json_real(values[i]));
    return list;
}

bool bl_read_taps(bl_config *config, char *text, bl_error *error)
{
    bl_multipath *m = &config->link.channel.multipath;
    return (m->taps = read_reals(text, "dB", -200, 200, m->powers_db, error)) > 0;
}

json_t *bl_write_taps(const bl_config *config)
{
    const bl_multipath *m = &config->link.channel.multipath;
    return write_reals(m->powers_db, m->taps);
}

bool bl_read_tap_delays(bl_config *config, char *text, bl_error *error)
{
    bl_multipath *m = &config->link.channel.multipath;
    return (m->delays = read_reals(text, "s", 0, 1e6, m->seconds, error)) > 0;
}

json_t *bl_write_tap_delays(const bl_config *config)
{
    const bl_multipath *m = &config->link.channel.multipath;
    return write_reals(m->seconds, m->delays);
}

bool bl_read_angles(bl_config *config, char *text, bl_error *error)
{
    enum { MOST_BITS = 16 };
    char *items[2];
    uint64_t psi, phi;
    if (bl_split_list(text, items, 2, error) != 2 ||
        !bl_parse_count(items[0], 1, MOST_BITS, &psi, error) ||
        !bl_parse_count(items[1], 1, MOST_BITS, &phi, error))
        return bl_fail(error, "expected the bits of psi and of phi, 1 to %d each, such as 4,6",
                       MOST_BITS);
    config->link.feedback.psi_bits = (int)psi;
    config->link.feedback.phi_bits = (int)phi;
    return true;
}

json_t *bl_write_angles(const bl_config *config)
{
    const bl_feedback *f = &config->link.feedback;
    return f->psi_bits ? json_sprintf("%d,%d", f->psi_bits, f->phi_bits) : NULL;
}

bool bl_ofdm_option_is_implied(const bl_ofdm *ofdm, const char *name)
{
    const bool is_named = bl_ofdm_preset(ofdm) >= 0;
    return strcmp(name, "subcarriers") == 0          ? is_named
           : strcmp(name, "used-subcarriers") == 0   ? is_named || ofdm->used == ofdm->size
           : strcmp(name, "cyclic-prefix") == 0      ? is_named || ofdm->prefix == ofdm->size / 4
           : strcmp(name, "subcarrier-spacing") == 0 ? is_named || ofdm->spacing == DEFAULT_SPACING
                                                     : false;
}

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
    if (!ofdm->size && recorded)
        for (ofdm->size = 8; ofdm->size < recorded;)
            ofdm->size *= 2;
    if (!stands(settings, "used-subcarriers"))
        ofdm->used = preset.size ? preset.used : recorded ? recorded : ofdm->size;
    if (!stands(settings, "cyclic-prefix"))
        ofdm->prefix = preset.size ? preset.prefix : ofdm->size / 4;
    if (!stands(settings, "subcarrier-spacing") && ofdm->size)
        ofdm->spacing = preset.size ? preset.spacing : DEFAULT_SPACING;
    config->preset = (bl_ofdm){0};
}

static bool check_flat(const bl_settings *settings, bl_error *error)
{
    static const char *const names[] = {
        "profile",       "taps", "used-subcarriers", "cyclic-prefix", "subcarrier-spacing",
        "feedback-group"};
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

static double longest_delay(const bl_link *link)
{
    return bl_multipath_longest_delay(&link->channel.multipath, bl_ofdm_sample_rate(&link->ofdm));
}

static bool check_paths(const bl_link *link, const bl_settings *settings, bl_error *error)
{
    const bl_channel_model *c = &link->channel;
    const bl_multipath *m = &c->multipath;
    const char *fault = m->profile ? "profile" : "taps";
    if (!bl_multipath_is_given(m))
        return true;
    if (c->fading != BL_RAYLEIGH && c->fading != BL_RICIAN) {
        bl_error_set(error, "this needs a rayleigh or rician channel, not %s",
                     bl_fading_names[c->fading]);
    } else if (c->fading == BL_RICIAN && bl_profile_has_line_of_sight(m->profile)) {
        bl_error_set(error, "this has its own line of sight; leave out --channel rician");
    } else if (bl_profile_needs_delay_spread(m->profile) && isnan(m->delay_spread)) {
        bl_error_set(error, "this needs --delay-spread, such as 100ns");
    } else if (m->delays && m->delays != m->taps) {
        bl_error_set(error, "there are %d delays for %d --taps", m->delays, m->taps);
        fault = "tap-delays";
    } else if (longest_delay(link) * bl_ofdm_sample_rate(&link->ofdm) > BL_MOST_DELAY) {
        bl_error_set(error,
                     "the longest path is %.3g s, or %.3g samples, and the limit is %d samples. A "
                     "delay with no unit is in seconds; write 100ns or 2us",
                     longest_delay(link), longest_delay(link) * bl_ofdm_sample_rate(&link->ofdm),
                     BL_MOST_DELAY);
        return bl_blame_either(settings, m->delays ? "tap-delays" : "delay-spread", fault, error);
    } else {
        return true;
    }
    return bl_blame_either(settings, fault, fault, error);
}

static bool check_knowledge(const bl_link *link, const bl_settings *settings, bl_error *error)
{
    const int nt = link->channel.tx_antennas, streams = link->grouping.streams;
    const bl_feedback *f = &link->feedback;
    const char *fault = f->psi_bits   ? "feedback-angles"
                        : f->codebook ? "feedback-codebook"
                                      : "feedback-group";
    if (link->pilots % streams) {
        bl_error_set(error, "%d streams need a multiple of %d pilots, such as %d", streams, streams,
                     (link->pilots / streams + 1) * streams);
        fault = "pilots";
    } else if (link->grouping.scheme == BL_OPEN_LOOP && (f->psi_bits || f->codebook || f->group)) {
        bl_error_set(error, "open-loop has no feedback");
    } else if (f->codebook && !bl_codebook_size(nt, streams)) {
        bl_error_set(error, "this has entries for 2 or 4 transmit antennas, not %d", nt);
    } else {
        return true;
    }
    return bl_blame_either(settings, fault, fault, error);
}

bool bl_resolve_ofdm(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_link *link = &config->link;
    /* A choice is read before a later layer can drop it. */
    if (!bl_settings_find(settings, "profile")) {
        link->channel.multipath.profile = 0;
        link->channel.multipath.delay_spread = NAN;
    }
    if (!bl_settings_find(settings, "feedback-codebook"))
        link->feedback.codebook = BL_NO_CODEBOOK;
    if (!link->channel.multipath.taps)
        link->channel.multipath.delays = 0;
    if (link->feedback.group == 1)
        link->feedback.group = 0;
    fill_numerology(config, settings);
    return (link->ofdm.size
                ? check_numerology(link, settings, error) && check_paths(link, settings, error)
                : check_flat(settings, error)) &&
           check_knowledge(link, settings, error);
}
