#include "input/curve_split.h"

#include "base/text.h"

#include <math.h>

enum { MOST_COLUMNS_USED = 6 };

static double x_of(const json_t *point)
{
    return bl_number(point, json_object_get(point, "snr_db") ? "snr_db" : "ebn0_db");
}

/* Counts the point's SNR in `seen`, and returns how often it had come before. */
static json_int_t count_snr(json_t *seen, const json_t *point)
{
    char key[32];
    bl_text_from_number(x_of(point), key);
    const json_int_t before = json_integer_value(json_object_get(seen, key));
    json_object_set_new(seen, key, json_integer(before + 1));
    return before;
}

/* How far the points are from one sweep: the SNRs that repeat, and the steps against the others. */
static size_t disorder(const json_t *points)
{
    json_t *seen = json_object();
    size_t repeats = 0, rises = 0, falls = 0;
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        const double step = i ? x_of(point) - x_of(json_array_get(points, i - 1)) : 0;
        repeats += count_snr(seen, point) > 0;
        rises += step > 0;
        falls += step < 0;
    }
    json_decref(seen);
    return repeats + BL_MIN(rises, falls);
}

static void add_to_group(json_t *groups, const char *key, json_t *point)
{
    if (!json_object_get(groups, key))
        json_object_set_new(groups, key, json_array());
    json_array_append(json_object_get(groups, key), point);
}

/* An object with the points of each value in the column. A value that is left blank, as in a
 * spreadsheet's merged cells, is the one above. */
static json_t *group_by(const json_t *points, const char *heading)
{
    json_t *groups = json_object();
    const char *value = "";
    for (size_t i = 0; i < json_array_size(points); i++) {
        json_t *point = json_array_get(points, i);
        const char *cell = bl_string(json_object_get(point, BL_OTHER_CELLS), heading);
        value = *cell ? cell : value;
        add_to_group(groups, value, point);
    }
    return groups;
}

/* Lower is better, and infinity means that the column does not tell curves apart. One that does
 * has the same value on several rows. If it is numbers, it must also bring order. */
static double rate_column(const json_t *points, const char *heading)
{
    json_t *groups = group_by(points, heading), *group;
    const char *value;
    size_t left = 0, alone = 0;
    bool is_text = false;
    json_object_foreach (groups, value, group) {
        double number;
        is_text |= *value && !bl_text_number(value, NULL, &number);
        alone += json_array_size(group) == 1;
        left += disorder(group);
    }
    const size_t count = json_object_size(groups);
    const bool is_blank_at_first = json_object_get(groups, "");
    json_decref(groups);
    const bool brings_order = left < disorder(points);
    const bool separates = is_text ? (brings_order && (2 * alone <= count || count == 2)) || !alone
                                   : brings_order && !alone;
    const double tie_break =
        (is_text ? 0 : 0.5) - 0.25 / (double)count; /* words, then few curves */
    return separates && count > 1 && !is_blank_at_first ? (double)left + tie_break : INFINITY;
}

static const char *choose_column(const json_t *points)
{
    json_t *cells = json_object_get(json_array_get(points, 0), BL_OTHER_CELLS), *cell;
    const char *heading, *best = NULL;
    double least = INFINITY;
    json_object_foreach (cells, heading, cell) {
        const double rating = rate_column(points, heading);
        if (rating < least) {
            least = rating;
            best = heading;
        }
    }
    return best;
}

/* Takes the label over. */
static json_t *part_of(json_t *curve, json_t *label, json_t *points)
{
    json_t *part = json_copy(curve);
    json_object_set_new(part, "label", label);
    json_object_set(part, "points", points);
    json_object_del(part, "slope");
    return part;
}

/* With no column to go by, a curve ends where an SNR comes again. Rows that are sorted by SNR
 * alternate between the curves. */
static void split_at_repeats(json_t *set, json_t *curve, json_t *notes)
{
    const json_t *points = json_object_get(curve, "points");
    const char *label = bl_string(curve, "label"), *key;
    json_t *groups = json_object(), *seen = json_object(), *group;
    json_int_t part = 0;
    for (size_t i = 0; i < json_array_size(points); i++) {
        json_t *point = json_array_get(points, i);
        const json_int_t before = count_snr(seen, point);
        const bool goes_on = i && x_of(point) > x_of(json_array_get(points, i - 1));
        const bool alternates =
            i + 1 < json_array_size(points) && x_of(point) == x_of(json_array_get(points, i + 1));
        char number[32];
        part = goes_on && !alternates ? BL_MAX(part, before) : before;
        snprintf(number, sizeof number, "%" JSON_INTEGER_FORMAT, part + 1);
        add_to_group(groups, number, point);
    }
    if (json_object_size(groups) == 1) {
        json_array_append(set, curve);
    } else {
        json_array_append_new(notes, json_sprintf("'%s' has an SNR more than once, so it is drawn "
                                                  "as %zu curves; a column of names would tell "
                                                  "them apart",
                                                  label, json_object_size(groups)));
        json_object_foreach (groups, key, group)
            json_array_append_new(set, part_of(curve, json_sprintf("%s (%s)", label, key), group));
    }
    json_decref(groups);
    json_decref(seen);
}

/* Replaces each curve by its parts, if one more column tells them apart. */
static json_t *split_by_column(const json_t *curves, json_t *notes)
{
    json_t *parts = json_array();
    for (size_t i = 0; i < json_array_size(curves); i++) {
        json_t *curve = json_array_get(curves, i), *points = json_object_get(curve, "points");
        const char *heading = choose_column(points), *label = bl_string(curve, "label"), *value;
        if (!heading) {
            json_array_append(parts, curve);
            continue;
        }
        json_t *groups = group_by(points, heading), *group;
        json_array_append_new(notes, json_sprintf("the column '%s' splits '%s' into %zu curves",
                                                  heading, label, json_object_size(groups)));
        json_object_foreach (groups, value, group)
            json_array_append_new(
                parts, part_of(curve, json_sprintf("%s, %s %s", label, heading, value), group));
        json_decref(groups);
    }
    return parts;
}

void bl_curve_split(json_t *set, json_t *curve, json_t *notes)
{
    json_t *parts = json_pack("[O]", curve);
    for (size_t used = 0, before = 0; used < MOST_COLUMNS_USED; used++) {
        if (json_array_size(parts) <= before)
            break;
        before = json_array_size(parts);
        json_t *finer = split_by_column(parts, notes);
        json_decref(parts);
        parts = finer;
    }
    for (size_t i = 0; i < json_array_size(parts); i++)
        split_at_repeats(set, json_array_get(parts, i), notes);
    json_decref(parts);
}
