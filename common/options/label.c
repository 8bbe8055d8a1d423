#include "options/label.h"

#include "base/text.h"
#include "options/matrix.h"
#include "options/rules.h"
#include "options/table.h"

#include <string.h>

/* Whether a preset's name or the defaults already tell the option's value. */
static bool is_implied_by_ofdm(const bl_ofdm *ofdm, const char *name)
{
    const bool is_named = bl_ofdm_preset(ofdm) >= 0;
    if (strcmp(name, "subcarriers") == 0)
        return is_named;
    if (strcmp(name, "used-subcarriers") == 0)
        return is_named || ofdm->used == ofdm->size;
    if (strcmp(name, "cyclic-prefix") == 0)
        return is_named || ofdm->prefix == bl_ofdm_default_prefix(ofdm);
    if (strcmp(name, "subcarrier-spacing") == 0)
        return is_named || ofdm->spacing == BL_DEFAULT_SPACING;
    return false;
}

static bool is_one_of(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

/* Whether the option has the value that a slot, HARQ or the estimator gives it anyway. */
static bool is_implied_by_slot(const bl_link *link, const char *name, const char *value)
{
    static const char *const decided[] = {
        "code", "rate", "frame-bits", "subcarriers", "used-subcarriers", "cyclic-prefix", NULL};
    static const char *const defaults[][2] = {{"mcs-table", "1"},
                                              {"dmrs", "2"},
                                              {"rnti", "1"},
                                              {"estimator", "wiener"},
                                              {"subcarrier-spacing", "30000"}};
    if (strcmp(name, "fading") == 0)
        return bl_link_moves(link) && bl_link_moves_by_default(link);
    if (strcmp(name, "harq-processes") == 0)
        return link->harq.processes == BL_DEFAULT_PROCESSES;
    if (strcmp(name, "estimator-delays") == 0) {
        double delays[2];
        bl_default_estimator_delays(link, delays);
        return delays[0] == link->estimation.delays[0] && delays[1] == link->estimation.delays[1];
    }
    bool is_implied = is_one_of(name, decided);
    for (size_t i = 0; i < BL_COUNT(defaults); i++)
        is_implied |= strcmp(name, defaults[i][0]) == 0 && strcmp(value, defaults[i][1]) == 0;
    return is_implied && bl_format_is_slot(&link->format);
}

static bool belongs_in_label(const bl_option *option, const bl_config *config, const char *value)
{
    static const char *const always[] = {"scheme", "antennas", NULL};
    static const char *const never[] = {"count-ops",   "channel-digest", "channel-subcarriers",
                                        "sampling",    "frame-seconds",  "path-layout",
                                        "path-powers", "path-delays",    NULL};
    const bl_link *link = &config->link;
    const char *name = option->flag.name;
    if (is_implied_by_slot(link, name, value))
        return false;
    if (strcmp(name, "adapt-bler") == 0)
        return bl_link_adapts(link) && link->adaptation.bler != BL_DEFAULT_ADAPTED_BLER;
    if (strcmp(name, "mod") == 0)
        return !bl_link_adapts(link);
    if (strcmp(name, "streams") == 0)
        return link->format.grouping.scheme != BL_ALAMOUTI &&
               link->format.grouping.streams !=
                   BL_MIN(link->channel.tx_antennas, link->channel.rx_antennas);
    if (strcmp(name, "code") == 0)
        return strcmp(value, option->fallback) != 0;
    if (strcmp(name, "iterations") == 0)
        return link->format.code.family == BL_LDPC &&
               link->format.code.ldpc.iterations != bl_format_default_iterations(&link->format);
    if (strcmp(name, "decoder") == 0)
        return link->format.code.family == BL_LDPC &&
               link->format.code.ldpc.algorithm != BL_MIN_STAR;
    if (strcmp(name, "puncture") == 0) {
        const bl_convolutional *code = &link->format.code.convolutional;
        const char *tabled = bl_convolutional_tabled_pattern(&code->trellis, code->period);
        return code->period > 1 && !bl_link_adapts(link) && (!tabled || strcmp(value, tabled) != 0);
    }
    const bool is_default =
        strcmp(value, "none") == 0 || (option->fallback && strcmp(value, option->fallback) == 0);
    return is_one_of(name, always) ||
           (!is_default && !is_one_of(name, never) && !is_implied_by_ofdm(&link->ofdm, name));
}

void bl_config_describe(const bl_config *config, const char *const *omitted, char *text,
                        size_t size)
{
    static const char *const self_evident[] = {"scheme",  "antennas", "mod",      "precoder",
                                               "channel", "receiver", "detector", "metric",
                                               "decoder", "profile",  NULL};
    const int preset = bl_ofdm_preset(&config->link.ofdm);
    text[0] = 0;
    for (size_t i = 0; i < bl_link_flags.count; i++) {
        const char *name = bl_option_at(i)->flag.name;
        if (is_one_of(name, omitted))
            continue;
        char value[BL_MATRIX_TEXT];
        bl_option_to_text(bl_option_at(i), config, value, sizeof value);
        if (strcmp(name, "ofdm") == 0 && preset >= 0)
            bl_text_append(text, size, "%s%s", *text ? " " : "", bl_ofdm_names[preset]);
        if (!belongs_in_label(bl_option_at(i), config, value))
            continue;
        if (!is_one_of(name, self_evident))
            bl_text_append(text, size, "%s%s", *text ? " " : "", name);
        bl_text_append(text, size, "%s%s", *text ? " " : "",
                       strchr(value, ';') ? "own precoder" : value);
    }
}

void bl_config_describe_channel(const bl_config *config, char *text, size_t size)
{
    static const char *const band[] = {
        "ofdm", "prbs", "subcarriers", "used-subcarriers", "cyclic-prefix", "subcarrier-spacing",
        NULL};
    const char *omitted[BL_MAX_SETTINGS + 1] = {0};
    size_t count = 0;
    for (size_t i = 0; i < bl_link_flags.count; i++) {
        const bl_option *option = bl_option_at(i);
        const bool is_kept = option->is_of_channel || is_one_of(option->flag.name, band);
        if (!is_kept ||
            strcmp(option->flag.name, "doppler") == 0) /* which changes no frame's odds */
            omitted[count++] = option->flag.name;
    }
    bl_config_describe(config, omitted, text, size);
    if (config->link.channel.recorded_count)
        bl_text_append(text, size, " %.60s",
                       *config->paths_file ? config->paths_file : config->channel_file);
}

void bl_config_label(const bl_config *config, char *label, size_t size)
{
    snprintf(label, size, "%s", config->name);
    if (!*config->name)
        bl_config_describe(config, (const char *const[]){NULL}, label, size);
}
