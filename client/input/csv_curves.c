#include "input/csv_curves.h"

#include "base/text.h"
#include "input/csv_rows.h"
#include "input/curve_split.h"
#include "output/csv.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_CURVES = 1000 };

typedef struct {
    bl_csv_reader rows;
    int width;
    const char *headings[BL_MOST_CSV_CELLS];
    const bl_csv_column *columns[BL_MOST_CSV_CELLS]; /* NULL for one that is not ours */
    const char *fallback_label;
    json_t *curves, *notes;
} reader;

static bool is_one_of(const char *text, const char *const *words)
{
    while (*words && !bl_text_same_word(text, *words))
        words++;
    return *words;
}

/* Leaves `width` 0 unless the row names an SNR column. */
static bool read_headings(reader *r, bl_error *error)
{
    bool has_axis = false;
    for (int i = 0; i < r->rows.count; i++) {
        char *heading = bl_text_trim(r->rows.cells[i]);
        const bl_csv_column *column = bl_csv_columns;
        while (column->heading && !bl_text_same_word(heading, column->heading))
            column++;
        bl_text_make_printable(heading);
        r->width = *heading ? i + 1 : r->width;
        r->headings[i] = heading;
        r->columns[i] = column->heading ? column : NULL;
        for (int earlier = 0; earlier < i; earlier++)
            if (r->columns[earlier] == column)
                return bl_fail(error, "the column '%s' comes twice", heading);
        has_axis |= column->heading && strstr(column->heading, "_db");
    }
    if (!has_axis)
        r->width = 0;
    return true;
}

/* Passes over any title rows. */
static bool find_headings(reader *r, bl_error *error)
{
    do {
        r->rows.separator = 0;
        if (!bl_csv_read_row(&r->rows, error) || !read_headings(r, error))
            return false;
    } while (r->rows.count && !r->width);
    if (r->width)
        return true;
    r->rows.line = 1;
    return bl_fail(error,
                   "not a Beamlink result: it is not JSON, and has no column snr_db or ebn0_db");
}

static json_t *read_list(char *cell)
{
    json_t *list = json_array();
    for (char *end; (end = strstr(cell, BL_CSV_LIST_SEPARATOR));
         cell = end + strlen(BL_CSV_LIST_SEPARATOR))
        json_array_append_new(list, json_stringn(cell, (size_t)(end - cell)));
    json_array_append_new(list, json_string(cell));
    return list;
}

/* Only a file that is not separated by commas may have decimal commas. A cell that says that it
 * has no number leaves *value NULL. */
static bool read_value(const reader *r, const bl_csv_column *column, char *cell, json_t **value,
                       bl_error *error)
{
    static const char *const no_number[] = {"nan",   "-nan",     "na",      "n/a",  "#n/a",
                                            "#num!", "#div/0!",  "#value!", "null", "none",
                                            "inf",   "infinity", "-",       NULL};
    double number;
    if (column->kind == BL_CSV_TEXT || column->kind == BL_CSV_LIST) {
        cell += *cell == '\'' && bl_csv_looks_like_formula(cell);
        *value = column->kind == BL_CSV_TEXT ? json_string(cell) : read_list(cell);
        return bl_text_is_printable(cell) ||
               bl_fail(error, "%s is not plain UTF-8 text; save the file as UTF-8",
                       column->heading);
    }
    bl_text_to_ascii(cell);
    cell = bl_text_trim(cell);
    if (r->rows.separator != ',' && strchr(cell, ','))
        *strchr(cell, ',') = '.';
    *value = column->kind == BL_CSV_SWITCH         ? json_boolean(bl_text_same_word(cell, "true"))
             : bl_text_number(cell, "dB", &number) ? json_real(number)
                                                   : NULL;
    return *value || is_one_of(cell, no_number) ||
           bl_fail(error, "%s '%.40s' is not a number", column->heading, cell);
}

static bool is_same_curve(const json_t *curve, json_t *const *places)
{
    bool same = strcasecmp(bl_string(curve, "label"), bl_string(places[BL_IN_CURVE], "label")) == 0;
    for (const bl_csv_column *column = bl_csv_columns; column->heading; column++)
        same &= bl_text_same_word(bl_string(json_object_get(curve, "config"), column->heading),
                                  bl_string(places[BL_IN_CONFIG], column->heading));
    return same;
}

/* A row joins the curve of the same name and link. */
static void file_row(reader *r, json_t **places)
{
    json_t *row = places[BL_IN_CURVE], *point = places[BL_IN_POINT];
    if (!json_object_get(row, "label"))
        json_object_set_new(row, "label", json_string(r->fallback_label));
    json_object_set(point, "importance", places[BL_IN_IMPORTANCE]);
    for (size_t i = json_array_size(r->curves); i > 0; i--) {
        json_t *curve = json_array_get(r->curves, i - 1);
        if (is_same_curve(curve, places)) {
            json_array_append(json_object_get(curve, "points"), point);
            bl_curve_add_warnings(curve, json_object_get(row, "warnings"));
            return;
        }
    }
    json_object_update_new(row, json_pack("{sO sO s[O]}", "config", places[BL_IN_CONFIG], "slope",
                                          places[BL_IN_SLOPE], "points", point));
    json_array_append(r->curves, row);
}

/* The word that marks a spreadsheet's row of sums, or NULL. Our own rows say what stopped them. */
static const char *summary_word(const reader *r)
{
    static const char *const words[] = {"total", "totals",  "subtotal", "grand total", "sum",
                                        "mean",  "average", "avg",      "median",      NULL};
    const char *found = NULL;
    for (int i = 0; i < BL_MIN(r->rows.count, r->width); i++) {
        char word[32];
        snprintf(word, sizeof word, "%.*s", (int)strcspn(r->rows.cells[i], ":"), r->rows.cells[i]);
        if (!found && is_one_of(word, words))
            found = r->rows.cells[i];
        if (r->columns[i] && strcmp(r->columns[i]->heading, "stopped_by") == 0 && *r->rows.cells[i])
            return NULL;
    }
    return found;
}

static bool read_cells(reader *r, json_t **places, bl_error *error)
{
    json_t *others = json_object();
    json_object_set_new(places[BL_IN_POINT], BL_OTHER_CELLS, others);
    for (int i = 0; i < r->width; i++) {
        const bl_csv_column *column = r->columns[i];
        char *cell = r->rows.cells[i];
        json_t *value = NULL;
        if (!column) {
            bl_text_make_printable(cell);
            json_object_set_new(others, r->headings[i], json_string(cell));
        } else if (*cell) {
            const bool ok = read_value(r, column, cell, &value, error);
            json_object_set_new(places[column->place], bl_csv_key(column), value);
            if (!ok)
                return false;
        }
    }
    return true;
}

static bool read_point(reader *r, bl_error *error)
{
    bl_csv_reader *rows = &r->rows;
    const char *summary = summary_word(r);
    if (summary) {
        json_array_append_new(
            r->notes,
            json_sprintf("left out line %d, which is a row of sums: '%s'", rows->line, summary));
        return true;
    }
    while (rows->count > 1 && rows->count > r->width && !*rows->cells[rows->count - 1])
        rows->count--;
    if (rows->count != r->width)
        return bl_fail(error, "it has %d cells under %d headings", rows->count, r->width);
    json_t *places[BL_PLACES];
    for (int p = 0; p < BL_PLACES; p++)
        places[p] = json_object();
    const bool ok = read_cells(r, places, error);
    const json_t *point = places[BL_IN_POINT];
    if (ok && (json_object_get(point, "snr_db") || json_object_get(point, "ebn0_db")))
        file_row(r, places);
    else if (ok)
        json_array_append_new(r->notes,
                              json_sprintf("left out line %d, which has no SNR", rows->line));
    for (int p = 0; p < BL_PLACES; p++)
        json_decref(places[p]);
    return ok;
}

/* The curve's name, and the options in which another curve of that name differs. */
static json_t *distinct_label(const json_t *curves, const json_t *curve)
{
    char label[1024];
    snprintf(label, sizeof label, "%s", bl_string(curve, "label"));
    for (const bl_csv_column *column = bl_csv_columns; column->heading; column++) {
        const char *ours = bl_string(json_object_get(curve, "config"), column->heading);
        bool differs = false;
        for (size_t i = 0; *ours && i < json_array_size(curves); i++) {
            const json_t *other = json_array_get(curves, i);
            differs |= strcasecmp(bl_string(other, "label"), bl_string(curve, "label")) == 0 &&
                       !bl_text_same_word(
                           ours, bl_string(json_object_get(other, "config"), column->heading));
        }
        if (differs)
            bl_text_append(label, sizeof label, ", %s %s", column->heading, ours);
    }
    bl_text_make_printable(label); /* it may have been cut inside a character */
    return json_string(label);
}

bool bl_curve_set_read_csv(json_t *set, const char *text, const char *fallback_label, json_t *notes,
                           bl_error *error)
{
    char *copy = strdup(text);
    reader r = {.rows.rest = copy,
                .fallback_label = fallback_label,
                .curves = json_array(),
                .notes = notes};
    bool ok = (copy || bl_fail(error, "out of memory")) && find_headings(&r, error);
    while (ok && (ok = bl_csv_read_row(&r.rows, error)) && r.rows.count)
        ok = read_point(&r, error) &&
             (json_array_size(r.curves) < MOST_CURVES || bl_fail(error, "too many curves"));
    if (!ok)
        bl_error_prefix(error, "line %d", BL_MAX(r.rows.line, 1));
    ok = ok && (json_array_size(r.curves) || bl_fail(error, "it has headings but no rows"));
    for (size_t i = 0; ok && i < json_array_size(r.curves); i++) {
        json_t *curve = json_copy(json_array_get(r.curves, i));
        json_object_set_new(curve, "label", distinct_label(r.curves, curve));
        bl_curve_split(set, curve, notes);
        json_decref(curve);
    }
    json_decref(r.curves);
    free(copy);
    return ok && (json_array_size(set) < MOST_CURVES || bl_fail(error, "too many curves"));
}
