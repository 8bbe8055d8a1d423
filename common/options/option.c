#include "options/option.h"

#include "base/text.h"
#include "options/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

bool bl_option_read(const bl_option *option, const bl_settings *settings, bl_config *config,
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
    return option->is_too_long ? bl_fail_in(error, "%s", setting->origin)
                               : bl_setting_blame(setting, error);
}

bool bl_option_decides(const bl_option *option)
{
    return option->kind == BL_CHOICE || option->decides;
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

void bl_value_to_text(const json_t *value, char *text, size_t size)
{
    /* One item too many is enough for the list to be refused. */
    const size_t items = BL_MIN(json_array_size(value), BL_MAX_SWEEP + 1);
    text[0] = 0;
    if (!json_is_array(value))
        append_scalar(value, text, size);
    for (size_t i = 0; i < items; i++) {
        bl_text_append(text, size, "%s", i ? "," : "");
        append_scalar(json_array_get(value, i), text, size);
    }
}

void bl_option_to_text(const bl_option *option, const bl_config *config, char *text, size_t size)
{
    json_t *value = bl_option_value(option, config);
    snprintf(text, size, "none");
    if (value)
        bl_value_to_text(value, text, size);
    json_decref(value);
}
