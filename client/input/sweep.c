#include "input/sweep.h"

#include "base/log.h"
#include "base/text.h"
#include "options/conflicts.h"
#include "options/label.h"
#include "options/reader.h"
#include "options/syntax.h"
#include "options/table.h"
#include "options/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const bl_flag flags[] = {
    {.name = "sweep",
     .value = "NAME=VALUES",
     .help = "a curve for each value of an option, such as mod=qpsk,16qam or csi-delay=0:1ms:5ms. "
             "Given "
             "again, a curve for each combination. Values with commas take ; between them",
     .topic = BL_TOPIC_CURVES,
     .repeats = true},
};
const bl_flag_table bl_sweep_flags = BL_FLAG_TABLE(NULL, flags);

static bool is_number(const bl_option *option)
{
    return option->kind == BL_WHOLE || option->kind == BL_REAL || option->read == bl_read_snr;
}

static bool add_range(json_t *values, const bl_option *option, char *text, bl_error *error)
{
    const char *unit = option->read == bl_read_snr ? "dB" : option->unit ? option->unit : "";
    double parts[3] = {0};
    int count = 0;
    for (; count < 3; count++) {
        if (!text)
            break;
        if (!bl_parse_real(bl_text_trim(strsep(&text, ":")), unit, -1e15, 1e15, &parts[count],
                           error))
            return false;
    }
    const double span = parts[count - 1] - parts[0],
                 step = copysign(count == 3 ? parts[1] : 1, span);
    const double steps = floor(span / step + 1e-9);
    if (text || !(steps < BL_MAX_CURVES) || (span != 0 && steps == 0))
        return bl_fail(error,
                       "a range is first:step:last, or first:last for steps of 1, with 2 to "
                       "%d values",
                       BL_MAX_CURVES);
    for (int i = 0; i <= (int)steps; i++) {
        const double value = parts[0] + i * step;
        json_array_append_new(values, json_sprintf("%.14g", fabs(value / step) < 1e-9 ? 0 : value));
    }
    return true;
}

/* The first such separator outside brackets, or NULL. */
static char *find_separator(char *text, char separator)
{
    for (int depth = 0; *text; text++) {
        depth += (*text == '[' || *text == '(') - (*text == ']' || *text == ')');
        if (*text == separator && !depth)
            return text;
    }
    return NULL;
}

/* In code=none,133,171 the commas mean two things. */
static bool has_ambiguous_commas(const bl_option *option, char *text)
{
    const bool takes_a_list = option->read == bl_read_code || option->read == bl_read_precoded ||
                              option->read == bl_read_taps || option->read == bl_read_tap_delays ||
                              option->read == bl_read_angles || option->read == bl_read_power ||
                              option->read == bl_read_estimator_delays;
    if (strcmp(option->flag.name, "channel-axes") == 0 ||
        strcmp(option->flag.name, "channel-keep-subcarriers") == 0)
        return find_separator(text, ',');
    if (!takes_a_list)
        return false;
    for (char *comma = find_separator(text, ','); comma; comma = find_separator(comma + 1, ','))
        if (strchr("+-.0123456789", comma[1 + strspn(comma + 1, " ")]))
            return true;
    return false;
}

static bool split_values(json_t *values, const bl_option *option, char *text, bl_error *error)
{
    const char separator = find_separator(text, ';') ? ';' : ',';
    if (separator == ',' && has_ambiguous_commas(option, text))
        return bl_fail(error,
                       "a value of %s has commas of its own, so put ; between the values, as "
                       "in 'code=133,171;5,7'",
                       option->flag.name);
    while (text) {
        char *value = text;
        if ((text = find_separator(text, separator)))
            *text++ = 0;
        value = bl_text_trim(value);
        if (!*value && !text && json_array_size(values))
            break;
        if (!*value || !bl_text_is_printable(value))
            return bl_fail(error, "expected NAME=VALUES, such as mod=qpsk,16qam");
        if (!is_number(option) || !strchr(value, ':') ||
            (separator == ';' && option->read == bl_read_snr))
            json_array_append_new(values, json_string(value));
        else if (!add_range(values, option, value, error))
            return false;
    }
    return true;
}

/* Brackets around all the values, as in [2, 4, 6], are no part of them. */
static char *unbracket(const bl_option *option, char *text)
{
    text = bl_text_trim(text);
    const size_t length = strlen(text);
    const bool is_list = option->kind != BL_SPECIAL || option->read == bl_read_modulation ||
                         option->read == bl_read_antennas || option->read == bl_read_rate;
    if (!is_list || *text != '[' || strchr(text, ']') != text + length - 1)
        return text;
    text[length - 1] = 0;
    return text + 1;
}

/* In 15,30,60kHz the unit looks as if it were that of all three. It is doubted where a bare number
 * is nearer to the last one as that was typed than as it was read. */
static void doubt_bare_numbers(const bl_option *option, const json_t *values)
{
    const char *last = json_string_value(json_array_get(values, json_array_size(values) - 1));
    char *unit;
    double meant, bare;
    bl_error ignored;
    if (option->kind != BL_REAL || !last ||
        !bl_parse_real(last, option->unit, 0, 1e15, &meant, &ignored))
        return;
    const double typed = strtod(last, &unit);
    for (size_t i = 0; i < json_array_size(values); i++) {
        const char *text = json_string_value(json_array_get(values, i));
        if (bl_text_number(text, NULL, &bare) && bare > 0 &&
            fabs(log(bare / typed)) < fabs(log(bare / meant)))
            bl_log_once(
                "warning: in the sweep of %s, %s has no unit of its own, so it is %s%s; %s%s was "
                "probably meant",
                option->flag.name, text, text, option->unit, text, unit);
    }
}

static void drop(bl_sweep *sweep, int index)
{
    json_decref(sweep->options[index].values);
    memmove(&sweep->options[index], &sweep->options[index + 1],
            (size_t)(--sweep->count - index) * sizeof *sweep->options);
}

static bool add_option(bl_sweep *sweep, const bl_settings *layer, const bl_setting *source,
                       char *text, bl_error *error)
{
    const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, NULL};
    char *name = strsep(&text, "=");
    const char *space = strchr(name = bl_text_trim(name), ' ');
    if (!text && space)
        return bl_fail(error, "expected NAME=VALUES, so %.*s=%s", (int)(space - name), name,
                       space + 1);
    if (!text)
        return bl_fail(error, "expected NAME=VALUES, such as mod=qpsk,16qam");
    const bl_flag *flag = bl_flag_find(tables, bl_text_trim(name), "", error);
    if (!flag)
        return bl_fail_in(error, "only the options of a curve can be swept");
    if (bl_settings_find(layer, flag->name))
        return bl_fail(error, "give either this or --%s, not both", flag->name);
    for (int i = sweep->count; i--;) {
        if (sweep->options[i].flag == flag && sweep->options[i].source == source)
            return bl_fail(error, "%s is swept twice", flag->name);
        if (sweep->options[i].flag == flag)
            drop(sweep, i);
    }
    if (sweep->count == BL_MAX_SWEPT)
        return bl_fail(error, "at most %d options can be swept", BL_MAX_SWEPT);
    const bl_option *option = (const bl_option *)flag;
    json_t *values = sweep->options[sweep->count].values = json_array();
    sweep->options[sweep->count].flag = flag;
    sweep->options[sweep->count++].source = source;
    if (option->kind != BL_TEXT && option->read != bl_read_precoder)
        bl_text_to_ascii(text);
    if (!split_values(values, option, unbracket(option, text), error))
        return false;
    doubt_bare_numbers(option, values);
    return bl_sweep_size(sweep) <= BL_MAX_CURVES ||
           bl_fail(error, "that makes more than %d curves", BL_MAX_CURVES);
}

bool bl_sweep_add_layer(bl_sweep *sweep, const bl_settings *layer, bl_error *error)
{
    for (int i = sweep->count; i--;)
        if (bl_settings_find(layer, sweep->options[i].flag->name))
            drop(sweep, i);
    const bl_setting *source = bl_settings_find(layer, "sweep");
    char *copy = source ? strdup(source->value) : NULL;
    bool ok = copy || !source || bl_fail(error, "out of memory");
    char *rest = copy;
    while (ok && rest) {
        char *line = strsep(&rest, "\n"), shown[64];
        snprintf(shown, sizeof shown, "%s", line);
        ok = add_option(sweep, layer, source, line, error) ||
             bl_fail_in(error, "%s '%s'", source->origin, shown);
    }
    free(copy);
    return ok;
}

void bl_sweep_free(bl_sweep *sweep)
{
    while (sweep->count)
        drop(sweep, 0);
}

int bl_sweep_size(const bl_sweep *sweep)
{
    size_t size = 1;
    for (int i = 0; i < sweep->count; i++)
        size = BL_MIN(size * json_array_size(sweep->options[i].values), BL_MAX_CURVES + 1);
    return (int)size;
}

/* A swept option that is turned off stays, since the curve's name must show it. */
static bool settle(bl_settings *settings, bl_error *error)
{
    bl_settings off = {0};
    bool ok = true;
    for (const bl_setting *s = settings->items; s < settings->items + settings->count; s++) {
        if (!ok)
            break;
        if (s->is_swept && bl_setting_is_off(s))
            ok = bl_settings_put(&off, s->flag, s->value, s->origin, s->layer, error);
    }
    ok = ok && bl_config_settle(settings, error) && bl_settings_overlay(settings, &off, error);
    bl_settings_free(&off);
    return ok;
}

bool bl_sweep_apply(const bl_sweep *sweep, int combination, bl_settings *settings, bl_error *error)
{
    size_t rest = (size_t)combination;
    for (int i = sweep->count; i--; rest /= json_array_size(sweep->options[i].values)) {
        const json_t *values = sweep->options[i].values;
        const bl_flag *flag = sweep->options[i].flag;
        const bl_setting *source = sweep->options[i].source;
        char origin[400];
        snprintf(origin, sizeof origin, "%s %s", source->origin, flag->name);
        if (!bl_settings_put(
                settings, flag,
                json_string_value(json_array_get(values, rest % json_array_size(values))), origin,
                source->layer, error))
            return false;
        settings->items[settings->count - 1].is_swept = true;
    }
    return !sweep->count || settle(settings, error);
}

/* A number is written one way however it was typed, so that the curve can be resumed. A comma and a
 * space are kept for telling the options apart. */
static void write_value(const bl_setting *setting, const bl_config *config, char *text, size_t size)
{
    const bl_option *option = (const bl_option *)setting->flag;
    json_t *value = option->kind == BL_REAL || option->kind == BL_WHOLE
                        ? bl_option_value(option, config)
                        : NULL;
    text[0] = 0;
    if (json_is_real(value))
        bl_text_from_number(json_real_value(value), text);
    else if (json_is_integer(value))
        snprintf(text, size, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    if (!value)
        for (const char *c = setting->value; *c; c++)
            if (*c != ' ' || c == setting->value || c[-1] != ',')
                bl_text_append(text, size, "%c", *c);
    json_decref(value);
}

bool bl_sweep_name(const bl_sweep *sweep, const bl_settings *settings, bl_config *config,
                   bl_error *error)
{
    const char *names[BL_MAX_SWEPT + 1] = {0};
    char name[4 * BL_MAX_NAME];
    bl_swept *swept = &config->swept;
    for (int i = 0; i < sweep->count; i++)
        names[i] = sweep->options[i].flag->name;
    snprintf(name, sizeof name, "%s", config->name);
    if (!*name && sweep->count)
        bl_config_describe(config, names, name, BL_MAX_NAME / 2);
    for (int i = 0; i < sweep->count; i++) {
        const bl_setting *setting = bl_settings_find(settings, names[i]);
        if (!setting)
            continue;
        char *value = swept->items[swept->count].value;
        snprintf(swept->items[swept->count++].name, sizeof swept->items->name, "%s", names[i]);
        write_value(setting, config, value, sizeof swept->items->value);
        bl_text_append(name, sizeof name, "%s%s %s", *name ? ", " : "", names[i], value);
    }
    snprintf(config->name, sizeof config->name, "%s", name);
    return strlen(name) <= BL_MAX_NAME ||
           bl_fail(error,
                   "with the swept values a curve's name is over %d bytes; give a short "
                   "--name, or put matrices in files",
                   BL_MAX_NAME);
}
