#include "options/values.h"

#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool bl_parse_switch(const char *text, bool *value, bl_error *error)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1", NULL};
    int index;
    if (!bl_parse_choice(text, words, &index, error))
        return bl_fail(error, "expected true or false");
    *value = index % 2;
    return true;
}

bool bl_parse_choice(const char *text, const char *const *choices, int *index, bl_error *error)
{
    for (int i = 0; choices[i]; i++)
        if (bl_text_same_word(text, choices[i])) {
            *index = i;
            return true;
        }
    bl_error_set(error, "expected");
    for (int i = 0; choices[i]; i++) {
        const char *joint = i == 0 ? "" : choices[i + 1] ? "," : " or";
        bl_text_append(error->text, sizeof error->text, "%s %s", joint, choices[i]);
    }
    return false;
}

static bool read_count(const char *text, uint64_t *value)
{
    char digits[40];
    size_t length = 0;
    for (const char *c = text; *c; c++) {
        if (length == sizeof digits - 1)
            break;
        if (*c != '_')
            digits[length++] = *c;
    }
    digits[length] = 0;
    if (length > 0 && length == strspn(digits, "0123456789")) {
        errno = 0;
        *value = strtoull(digits, NULL, 10);
        return errno == 0 && length < sizeof digits - 1;
    }
    /* 1.000 is a thousand in much of the world. */
    const char *point = strchr(digits, '.');
    double real;
    if ((point && strlen(point) == 4 && strspn(point + 1, "0123456789") == 3) ||
        !bl_text_number(text, NULL, &real) || real != floor(real) || real < 0 || real > 0x1p53)
        return false;
    *value = (uint64_t)real;
    return true;
}

bool bl_parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *value,
                    bl_error *error)
{
    if (read_count(text, value) && *value >= least && *value <= most)
        return true;
    return bl_fail(error, "expected a whole number from %llu to %llu%s", (unsigned long long)least,
                   (unsigned long long)most,
                   strpbrk(text, ",. ") ? ", with no thousands separator" : "");
}

static bool read_real(const char *text, const char *unit, double *value)
{
    static const struct {
        const char *unit, *typed;
        double times, over;
    } others[] = {{"s", "ms", 1, 1e3}, {"s", "us", 1, 1e6},   {"s", "\u00B5s", 1, 1e6},
                  {"s", "ns", 1, 1e9}, {"Hz", "MHz", 1e6, 1}, {"s", "min", 60, 1},
                  {"s", "h", 3600, 1}, {"Hz", "kHz", 1e3, 1}, {"Hz", "GHz", 1e9, 1},
                  {"", "%", 1, 100}};
    if (bl_text_number(text, unit, value))
        return true;
    for (size_t i = 0; i < BL_COUNT(others); i++)
        if (strcmp(unit, others[i].unit) == 0 && bl_text_number(text, others[i].typed, value)) {
            *value = *value * others[i].times / others[i].over;
            return true;
        }
    return false;
}

bool bl_parse_real(const char *text, const char *unit, double least, double most, double *value,
                   bl_error *error)
{
    if (read_real(text, unit, value) && *value >= least && *value <= most)
        return true;
    return bl_fail(error, "expected a number from %g to %g%s%s%s", least, most, *unit ? " " : "",
                   unit, strchr(text, ',') ? ", with a decimal point and not a comma" : "");
}

static char *unbracket(char *text)
{
    text = bl_text_trim(text);
    const size_t length = strlen(text);
    if (length < 2 || !strchr("[({", text[0]) || !strchr("])}", text[length - 1]))
        return text;
    text[length - 1] = 0;
    return bl_text_trim(text + 1);
}

int bl_split_list(char *text, char **items, int most, bl_error *error)
{
    text = unbracket(text);
    const char *separator = strchr(text, ';') ? ";" : strchr(text, ',') ? "," : " ";
    int count = 0;
    char *rest = text;
    while (rest && *rest) {
        char *item = bl_text_trim(strsep(&rest, separator));
        if (!*item && *separator == ' ')
            continue;
        if (!*item || strpbrk(item, ", ")) {
            bl_error_set(error, "separate the values with single commas, and write decimals with "
                                "a point, as in 0,3,7.5");
            return -1;
        }
        if (count == most) {
            bl_error_set(error, "expected at most %d values", most);
            return -1;
        }
        items[count++] = item;
    }
    return count;
}

static void blank_units(char *text)
{
    for (char *unit = strcasestr(text, "db"); unit; unit = strcasestr(unit, "db"))
        memset(unit, ' ', 2);
}

/* Whole nanodecibels, so that 0:0.1:1 has 0.3 in it, and no minus zero. */
static double tidy(double decibels)
{
    return round(decibels * 1e9) / 1e9 + 0.0;
}

static bool read_decibels(const char *text, double *value, bl_error *error)
{
    if (text[0] == '0' && isdigit((unsigned char)text[1]))
        return bl_fail(error, "'%s' has a leading zero; write decimals with a point", text);
    if (!bl_text_number(text, NULL, value))
        return bl_fail(error, "expected decibels such as 12, 0,3,7.5 or first:step:last, with "
                              "decimal points");
    return (*value >= BL_LEAST_DB && *value <= BL_MOST_DB) ||
           bl_fail(error, "expected values from %g to %g dB", BL_LEAST_DB, BL_MOST_DB);
}

static int parse_range(char *text, double *values, int most, bl_error *error)
{
    double parts[3] = {0};
    int count = 0;
    char *rest = unbracket(text);
    while (rest && count <= 3) {
        if (count < 3 && !read_decibels(bl_text_trim(strsep(&rest, ":")), &parts[count], error))
            return -1;
        count++;
    }
    if (count > 3) {
        bl_error_set(error, "a range is first:step:last, such as 0:2:20, or first:last");
        return -1;
    }
    if (count == 2) {
        parts[2] = parts[1];
        parts[1] = 1;
    }
    /* A falling range may leave the sign off its step. */
    const double span = parts[2] - parts[0], step = span < 0 ? -fabs(parts[1]) : parts[1];
    const double steps = floor(span / step + 1e-9);
    if (!(steps >= 0) || (span != 0 && steps == 0) || step == 0) {
        bl_error_set(error, "a range is first:step:last, and this step does not lead from %g to %g",
                     parts[0], parts[2]);
        return -1;
    }
    if (steps >= most) {
        bl_error_set(error, "that is %.0f points; a sweep has at most %d", steps + 1, most);
        return -1;
    }
    for (int i = 0; i <= (int)steps; i++)
        values[i] = parts[0] + i * step;
    return (int)steps + 1;
}

static int parse_list(char *text, double *values, int most, bl_error *error)
{
    char **items = calloc((size_t)most, sizeof *items);
    int count = items ? bl_split_list(text, items, most, error) : 0;
    if (!count)
        bl_error_set(error, items ? "expected at least one value" : "out of memory");
    for (int i = 0; i < count; i++)
        if (!read_decibels(items[i], &values[i], error))
            count = -1;
    free((void *)items);
    return count > 0 ? count : -1;
}

int bl_parse_sweep(char *text, double *values, int most, bl_error *error)
{
    blank_units(text);
    const int count = (strchr(text, ':') ? parse_range : parse_list)(text, values, most, error);
    for (int i = 0; i < count; i++) {
        values[i] = tidy(values[i]);
        for (int earlier = 0; earlier < i; earlier++)
            if (fabs(values[i] - values[earlier]) < 1e-5) {
                bl_error_set(error, "%g dB comes twice", values[i]);
                return -1;
            }
    }
    return count;
}

bool bl_parse_pair(char *text, const char *separators, uint64_t least, uint64_t most,
                   uint64_t pair[2], bl_error *error)
{
    char *first = strsep(&text, separators);
    return text && bl_parse_count(bl_text_trim(first), least, most, &pair[0], error) &&
           bl_parse_count(bl_text_trim(text), least, most, &pair[1], error);
}
