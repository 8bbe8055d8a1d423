/* Walks the table of options: from settings to a configuration, and from that to JSON. */
#include "options/table.h"

#include "base/text.h"
#include "options/matrix.h"
#include "options/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, NULL};

const bl_option *bl_option_at(size_t index)
{
    for (const bl_flag_table *const *table = tables; *table; index -= (*table++)->count)
        if (index < (*table)->count)
            return (const bl_option *)bl_flag_at(*table, index);
    return NULL;
}

const bl_option *bl_option_named(const char *name)
{
    const bl_option *option;
    for (size_t i = 0; (option = bl_option_at(i)); i++)
        if (strcmp(option->flag.name, name) == 0)
            break;
    return option;
}

static bool read_value(const bl_option *option, bl_config *config, char *text, bl_error *error)
{
    void *field = (char *)config + option->offset;
    uint64_t whole;
    switch (option->kind) {
    case BL_CHOICE:
        return bl_parse_choice(text, option->choices, field, error);
    case BL_WHOLE:
        if (!bl_parse_count(text, (uint64_t)option->least,
                            BL_MIN((uint64_t)option->most, (uint64_t)INT64_MAX), &whole, error))
            return false;
        if (option->size == sizeof whole)
            *(uint64_t *)field = whole;
        else
            *(int *)field = (int)whole;
        return true;
    case BL_REAL:
        return bl_parse_real(text, option->unit, option->least, option->most, field, error);
    case BL_SWITCH:
        return bl_parse_switch(text, field, error);
    case BL_TEXT:
        if (strlen(text) >= option->size || !bl_text_is_printable(text))
            return bl_fail(error, "expected up to %zu bytes of UTF-8 with no control characters",
                           option->size - 1);
        memcpy(field, text, strlen(text) + 1);
        return true;
    default:
        return option->read(config, text, error);
    }
}

static bool read_option(const bl_option *option, const bl_settings *settings, bl_config *config,
                        bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, option->flag.name);
    if (!setting && !option->fallback) {
        if (option->kind == BL_REAL)
            *(double *)((char *)config + option->offset) = NAN;
        return true;
    }
    char *copy = strdup(setting ? setting->value : option->fallback);
    if (!copy)
        return bl_fail(error, "out of memory");
    const bool verbatim = option->kind == BL_TEXT;
    if (!verbatim)
        bl_text_to_ascii(copy);
    const bool ok = read_value(option, config, verbatim ? copy : bl_text_trim(copy), error);
    free(copy);
    if (ok || !setting)
        return ok;
    /* A matrix is too long to quote, and its origin names its file. */
    return option->read == bl_read_precoder ? bl_fail_in(error, "%s", setting->origin)
                                            : bl_setting_blame(setting, error);
}

bool bl_option_decides(const bl_option *option)
{
    return option->kind == BL_CHOICE || option->read == bl_read_code;
}

static bool read_options(bool deciders, const bl_settings *settings, bl_config *config,
                         bl_error *error)
{
    for (size_t i = 0; bl_option_at(i); i++)
        if (bl_option_decides(bl_option_at(i)) == deciders &&
            !read_option(bl_option_at(i), settings, config, error))
            return false;
    return true;
}

bool bl_config_from_settings(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_settings settled = {0};
    memset(config, 0, sizeof *config);
    const bool ok = bl_settings_overlay(&settled, settings, error) &&
                    read_options(true, &settled, config, error) &&
                    bl_settle_conflicts(&settled, config, error) &&
                    read_options(false, &settled, config, error) &&
                    bl_resolve(config, &settled, error);
    bl_settings_free(&settled);
    return ok;
}

bool bl_config_check_chain(const bl_config *config, bl_error *error)
{
    return config->chain == BL_OUR_CHAIN ||
           bl_fail(
               error,
               "chain 'own': these counts come from a user's own chain, which we cannot continue");
}

bool bl_config_settle(bl_settings *settings, bl_error *error)
{
    bl_config config = {0};
    return read_options(true, settings, &config, error) &&
           bl_settle_conflicts(settings, &config, error);
}

bool bl_config_setting(bl_settings *settings, const char *name, const char *value, bl_error *error)
{
    const bl_flag *flag = bl_flag_find(tables, name, "", error);
    return flag && bl_settings_put(settings, flag, value, flag->name, 0, error);
}

json_t *bl_option_value(const bl_option *option, const bl_config *config)
{
    const void *field = (const char *)config + option->offset;
    if (option->write)
        return option->write(config);
    switch (option->kind) {
    case BL_CHOICE:
        return *(const int *)field || option->fallback
                   ? json_string(option->choices[*(const int *)field])
                   : NULL;
    case BL_WHOLE: {
        const json_int_t whole = option->size == sizeof(int)
                                     ? *(const int *)field
                                     : (json_int_t)(*(const uint64_t *)field);
        return whole || option->fallback ? json_integer(whole) : NULL;
    }
    case BL_REAL:
        return json_real(*(const double *)field); /* NULL for NaN */
    case BL_SWITCH:
        return *(const bool *)field || option->fallback ? json_boolean(*(const bool *)field) : NULL;
    case BL_TEXT:
        return *(const char *)field ? json_string(field) : NULL;
    default:
        return NULL;
    }
}

json_t *bl_config_to_json(const bl_config *config)
{
    json_t *object = json_object();
    for (size_t i = 0; bl_option_at(i); i++) {
        char key[32];
        snprintf(key, sizeof key, "%s", bl_option_at(i)->flag.name);
        for (char *dash = strchr(key, '-'); dash; dash = strchr(dash, '-'))
            *dash = '_';
        json_object_set_new(object, key, bl_option_value(bl_option_at(i), config));
    }
    return object;
}

static void append_scalar(const json_t *value, char *text, size_t size)
{
    char digits[32];
    if (json_is_real(value))
        bl_text_from_number(json_real_value(value), digits);
    else if (json_is_integer(value))
        snprintf(digits, sizeof digits, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    else
        snprintf(digits, sizeof digits, "%s",
                 json_is_true(value)    ? "true"
                 : json_is_false(value) ? "false"
                                        : "?");
    bl_text_append(text, size, "%s", json_is_string(value) ? json_string_value(value) : digits);
}

enum { LONGEST_VALUE = 32 * BL_MAX_SWEEP };

static void to_text(const json_t *value, char *text, size_t size)
{
    text[0] = 0;
    if (!json_is_array(value))
        append_scalar(value, text, size);
    for (size_t i = 0; i < json_array_size(value) && i <= BL_MAX_SWEEP; i++) {
        bl_text_append(text, size, "%s", i ? "," : "");
        append_scalar(json_array_get(value, i), text, size);
    }
}

bool bl_config_json_to_settings(const json_t *object, bl_settings *settings, bl_error *error)
{
    if (!json_is_object(object))
        return bl_fail(error, "'config' is not an object");
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)object, key, value) {
        char text[LONGEST_VALUE];
        to_text(value, text, sizeof text);
        if (!bl_config_setting(settings, key, text, error))
            return false;
    }
    return true;
}

bool bl_config_from_json(bl_config *config, const json_t *object, bl_error *error)
{
    bl_settings settings = {0};
    const bool ok = bl_config_json_to_settings(object, &settings, error) &&
                    bl_config_from_settings(config, &settings, error);
    bl_settings_free(&settings);
    return ok;
}

static void describe(const bl_option *option, const bl_config *config, char text[BL_MATRIX_TEXT])
{
    json_t *value = bl_option_value(option, config);
    snprintf(text, BL_MATRIX_TEXT, "none");
    if (value)
        to_text(value, text, BL_MATRIX_TEXT);
    json_decref(value);
}

bool bl_config_same_link(const bl_config *ours, const bl_config *theirs, bl_error *error)
{
    for (size_t i = 0; i < bl_link_flags.count; i++) {
        char first[BL_MATRIX_TEXT], second[BL_MATRIX_TEXT];
        describe(bl_option_at(i), ours, first);
        describe(bl_option_at(i), theirs, second);
        if (strcmp(first, second) != 0)
            return bl_fail(error, "its %s is %.60s, not %.60s", bl_option_at(i)->flag.name, second,
                           first);
    }
    return true;
}

static bool is_one_of(const char *name, const char *const *names)
{
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

static bool belongs_in_label(const bl_option *option, const bl_config *config, const char *value)
{
    static const char *const always[] = {"scheme", "antennas", "mod", NULL};
    static const char *const never[] = {"count-ops", "channel-digest", "channel-subcarriers",
                                        "sampling",  "frame-seconds",  NULL};
    const bl_link *link = &config->link;
    const char *name = option->flag.name;
    if (strcmp(name, "streams") == 0)
        return link->grouping.streams !=
               BL_MIN(link->channel.tx_antennas, link->channel.rx_antennas);
    if (strcmp(name, "code") == 0)
        return strcmp(value, option->fallback) != 0;
    if (strcmp(name, "iterations") == 0)
        return link->code.family == BL_LDPC &&
               link->code.ldpc.iterations != bl_ldpc_default_iterations(&link->code.ldpc);
    if (strcmp(name, "decoder") == 0)
        return link->code.family == BL_LDPC && link->code.ldpc.algorithm != BL_MIN_STAR;
    if (strcmp(name, "puncture") == 0) {
        const bl_convolutional *code = &link->code.convolutional;
        const char *tabled = bl_convolutional_tabled_pattern(&code->trellis, code->period);
        return code->period > 1 && (!tabled || strcmp(value, tabled) != 0);
    }
    const bool is_default =
        strcmp(value, "none") == 0 || (option->fallback && strcmp(value, option->fallback) == 0);
    return is_one_of(name, always) || (!is_default && !is_one_of(name, never) &&
                                       !bl_ofdm_option_is_implied(&link->ofdm, name));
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
        describe(bl_option_at(i), config, value);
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

void bl_config_label(const bl_config *config, char *label, size_t size)
{
    snprintf(label, size, "%s", config->name);
    if (!*config->name)
        bl_config_describe(config, (const char *const[]){NULL}, label, size);
}
