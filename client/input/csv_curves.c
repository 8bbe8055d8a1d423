#include "input/csv_curves.h"

#include "base/text.h"
#include "input/csv_cells.h"
#include "input/csv_headings.h"
#include "input/csv_transposed.h"
#include "input/curve_split.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_CURVES = 1000 };

typedef struct {
    bl_csv_reader rows;
    bl_csv_headings headings, possible; /* in force, and waiting for a row that fits */
    json_t *possible_notes;
    const char *fallback_label;
    json_t *curves, *notes;
} reader;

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
    if (json_object_size(places[BL_IN_TARGET]))
        json_object_set(row, "target", places[BL_IN_TARGET]);
    json_array_append(r->curves, row);
}

/* The word that marks a spreadsheet's row of sums, or NULL. Our own rows say what stopped them. */
static const char *summary_word(const reader *r)
{
    static const char *const words[] = {"total", "totals",  "subtotal", "grand total", "sum",
                                        "mean",  "average", "avg",      "median",      NULL};
    const char *found = NULL;
    for (int i = 0; i < BL_MIN(r->rows.count, r->headings.width); i++) {
        char word[32];
        snprintf(word, sizeof word, "%.*s", (int)strcspn(r->rows.cells[i], ":"), r->rows.cells[i]);
        if (!found && bl_text_is_one_of(word, words))
            found = r->rows.cells[i];
        const bl_csv_column *column = r->headings.items[i].column;
        if (column && strcmp(column->heading, "stopped_by") == 0 && *r->rows.cells[i])
            return NULL;
    }
    return found;
}

/* Of the columns that belong to a curve of their own, only this curve's are read. */
static bool read_cells(reader *r, const char *curve, json_t **places, bl_error *error)
{
    json_t *others = json_object();
    json_object_set_new(places[BL_IN_POINT], BL_OTHER_CELLS, others);
    for (int i = 0; i < r->headings.width; i++) {
        const bl_csv_heading *heading = &r->headings.items[i];
        const bl_csv_column *column = heading->column;
        const bool is_rate = column && (strstr(column->heading, "ber") == column->heading ||
                                        strstr(column->heading, "fer") == column->heading);
        if (!column) {
            bl_text_make_printable(r->rows.cells[i]);
            json_object_set_new(others, heading->text, json_string(r->rows.cells[i]));
        } else if (*r->rows.cells[i] && (!is_rate || strcmp(heading->curve, curve) == 0)) {
            json_t *value = NULL;
            char *cell = strdup(r->rows.cells[i]);
            const bool ok = cell ? bl_csv_read_cell(column, r->rows.separator, cell, &value, error)
                                 : bl_fail(error, "out of memory");
            json_real_set(value, json_real_value(value) * heading->scale);
            json_object_set_new(places[column->place], bl_csv_key(column), value);
            free(cell);
            if (!ok)
                return false;
        }
    }
    const char *name = bl_string(places[BL_IN_CURVE], "label");
    json_object_set_new(
        places[BL_IN_CURVE], "label",
        json_sprintf("%s%s%s", *name ? name : r->fallback_label, *curve ? ", " : "", curve));
    return true;
}

static bool read_point(reader *r, const char *curve, bl_error *error)
{
    json_t *places[BL_PLACES];
    for (int p = 0; p < BL_PLACES; p++)
        places[p] = json_object();
    const bool ok = read_cells(r, curve, places, error);
    const json_t *point = places[BL_IN_POINT];
    if (ok && (json_object_get(point, "snr_db") || json_object_get(point, "ebn0_db")))
        file_row(r, places);
    else if (ok)
        json_array_append_new(r->notes,
                              json_sprintf("left out line %d, which has no SNR", r->rows.line));
    for (int p = 0; p < BL_PLACES; p++)
        json_decref(places[p]);
    return ok && (json_array_size(r->curves) < MOST_CURVES || bl_fail(error, "too many curves"));
}

/* The names of the curves that have columns of their own, as keys; or only "". */
static json_t *curves_in_a_row(const bl_csv_headings *headings)
{
    json_t *names = json_object();
    for (const bl_csv_heading *h = headings->items; h < headings->items + headings->width; h++)
        if (bl_csv_is_rate(h->column))
            json_object_set_new(names, h->curve, json_null());
    if (!json_object_size(names))
        json_object_set_new(names, "", json_null());
    return names;
}

/* A program's log may have sentences among its rows. */
static bool is_remark(const reader *r)
{
    const char *first = r->rows.cells[0];
    const bool has_no_separator = r->rows.count == 1 && r->headings.width > 1;
    return has_no_separator && isalpha((unsigned char)*first) && strchr(first, ' ');
}

/* Sionna rewrites a row while it works on it, and a log keeps every version. */
static bool is_progress(const bl_csv_reader *row)
{
    return strncmp(row->cells[row->count - 1], "iter:", strlen("iter:")) == 0;
}

static bool read_points(reader *r, bl_error *error)
{
    bl_csv_reader *rows = &r->rows;
    const int width = r->headings.width;
    const char *summary = summary_word(r), *curve;
    if (summary) {
        json_array_append_new(
            r->notes,
            json_sprintf("left out line %d, which is a row of sums: '%s'", rows->line, summary));
        return true;
    }
    if (is_remark(r)) {
        json_array_append_new(
            r->notes, json_sprintf("left out line %d, which is no row of the table", rows->line));
        return true;
    }
    if (is_progress(rows))
        return true;
    while (rows->count > 1 && rows->count > width && !*rows->cells[rows->count - 1])
        rows->count--;
    if (rows->count != width)
        return bl_fail(error, "it has %d cells under %d headings", rows->count, width);
    json_t *names = curves_in_a_row(&r->headings), *unused;
    bool ok = true;
    json_object_foreach (names, curve, unused)
        ok = ok && read_point(r, curve, error);
    json_decref(names);
    return ok;
}

static bool is_all_numbers(const bl_csv_reader *row)
{
    bool all = row->count > 1 && !row->is_comment;
    for (int i = 0; i < row->count; i++) {
        if (!all)
            break;
        all = !row->cells[i][strspn(row->cells[i], "0123456789.,eE+-")];
    }
    return all && *row->cells[0] && *row->cells[1];
}

static bool names_a_rate(const bl_csv_headings *headings)
{
    bool named = false;
    for (const bl_csv_heading *h = headings->items; h < headings->items + headings->width; h++)
        named |= bl_csv_is_rate(h->column) && strcmp(h->curve, h->text) != 0;
    return named;
}

static void adopt_headings(reader *r)
{
    r->headings = r->possible;
    r->possible.width = 0;
    json_array_extend(r->notes, r->possible_notes);
}

/* Headings may come after titles, and again where files were joined. A comment, or words with
 * spaces between, may be mere prose: they count only if they name a rate, and fit the next row. */
static bool take_row(reader *r, bool *has_title, bl_error *error)
{
    bl_csv_reader *row = &r->rows;
    const bool may_be_prose = row->is_comment || row->separator == ' ';
    bl_csv_headings found;
    json_t *notes = json_array();
    bl_error why;
    const bool is_valid = bl_csv_headings_read(&found, row, notes, &why);
    const bool are_headings =
        is_valid && found.width && (names_a_rate(&found) || !(may_be_prose || r->headings.width));
    if (are_headings) {
        r->possible = found;
        json_array_clear(r->possible_notes);
        json_array_extend(r->possible_notes, notes);
    }
    json_decref(notes);
    if (are_headings && !may_be_prose)
        adopt_headings(r);
    if (!are_headings && !row->is_comment) {
        if (r->possible.width == row->count - !*row->cells[row->count - 1] && r->possible.width)
            adopt_headings(r);
        else if (!r->headings.width && !*has_title && is_all_numbers(row))
            bl_csv_headings_assume(&r->headings, row, r->notes);
        r->possible.width = 0;
        if (r->headings.width)
            return read_points(r, error);
    }
    *has_title |= !row->is_comment;
    if (!r->headings.width)
        row->separator = 0;
    return is_valid || may_be_prose || bl_fail(error, "%s", why.text);
}

static bool read_rows(reader *r, bl_error *error)
{
    bool ok, has_title = false;
    while ((ok = bl_csv_read_row(&r->rows, error)) && r->rows.count &&
           (ok = take_row(r, &has_title, error))) {
    }
    if (!ok)
        return bl_fail_in(error, "line %d", BL_MAX(r->rows.line, 1));
    return r->headings.width ||
           bl_fail(error,
                   "not a result: it is not JSON, and has no column such as snr_db, SNR (dB) "
                   "or Eb/N0");
}

/* The curve's name, and the options in which another curve of that name differs. */
static json_t *distinct_label(const json_t *curves, const json_t *curve)
{
    char label[1024];
    snprintf(label, sizeof label, "%s", bl_string(curve, "label"));
    for (const bl_csv_column *column = bl_csv_columns; column->heading; column++) {
        const char *ours = bl_string(json_object_get(curve, "config"), column->heading);
        bool differs = false;
        if (*ours)
            for (size_t i = 0; i < json_array_size(curves); i++) {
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
    char *copy = bl_csv_transposed(text);
    if (copy)
        json_array_append_new(
            notes,
            json_string("its first row is taken as the SNRs, and each other row as a curve"));
    else
        copy = strdup(text);
    reader r = {.rows.rest = copy,
                .fallback_label = fallback_label,
                .possible_notes = json_array(),
                .curves = json_array(),
                .notes = notes};
    bool ok = (copy || bl_fail(error, "out of memory")) && read_rows(&r, error);
    ok = ok && (json_array_size(r.curves) || bl_fail(error, "it has headings but no rows"));
    if (ok)
        for (size_t i = 0; i < json_array_size(r.curves); i++) {
            json_t *curve = json_copy(json_array_get(r.curves, i));
            json_object_set_new(curve, "label", distinct_label(r.curves, curve));
            bl_curve_split(set, curve, notes);
            json_decref(curve);
        }
    json_decref(r.curves);
    json_decref(r.possible_notes);
    free(copy);
    return ok && (json_array_size(set) < MOST_CURVES || bl_fail(error, "too many curves"));
}
