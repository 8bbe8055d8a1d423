/* A sheet as CSV, a row for each point, and back again after a spreadsheet has had it. */
#include "output/sheet.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef enum { CURVE, CONFIG, POINT, IMPORTANCE, SLOPE, PLACES } place;

static const struct {
    const char *heading;
    place place;
    const char *key; /* if not the heading */
} columns[] = {
    {"name", CURVE, "label"},
    {"scheme", CONFIG},
    {"antennas", CONFIG},
    {"mod", CONFIG},
    {"code", CONFIG},
    {"rate", CONFIG},
    {"frame_bits", CONFIG},
    {"sampling", CONFIG},
    {"snr_db", POINT},
    {"ebn0_db", POINT},
    {"frames", POINT},
    {"bits", POINT},
    {"bit_errors", POINT},
    {"frame_errors", POINT},
    {"counts_are_biased", POINT},
    {"ber", POINT},
    {"ber_low", POINT},
    {"ber_high", POINT},
    {"fer", POINT},
    {"fer_low", POINT},
    {"fer_high", POINT},
    {"seconds", POINT},
    {"mbit_per_s", POINT},
    {"mults_per_metric", POINT},
    {"stopped_by", POINT},
    {"effective_events", IMPORTANCE},
    {"dominated", IMPORTANCE},
    {"slope", SLOPE, "value"},
    {"slope_standard_error", SLOPE, "standard_error"},
    {"predicted_diversity", CURVE},
};

static const char *key_of(size_t column)
{
    return columns[column].key ? columns[column].key : columns[column].heading;
}

/* A spreadsheet would run such text, so it gets an apostrophe in front. */
static bool looks_like_formula(const char *text)
{
    text += strspn(text, "' ");
    return *text && strchr("=+-@", *text);
}

static void write_cell(FILE *out, const json_t *value)
{
    const char *text = json_string_value(value);
    if (text) {
        const char *quote = strpbrk(text, ",;\"#") ? "\"" : "";
        fprintf(out, "%s%s", quote, looks_like_formula(text) ? "'" : "");
        for (; *text; text++)
            fprintf(out, "%s%c", *text == '"' ? "\"" : "", *text);
        fputs(quote, out);
    } else if (json_is_integer(value)) {
        fprintf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else if (json_is_real(value)) {
        char digits[32];
        bl_text_from_number(json_real_value(value), digits);
        fputs(digits, out);
    } else if (json_is_boolean(value)) {
        fputs(json_is_true(value) ? "true" : "false", out);
    }
}

void bl_sheet_write_csv(const json_t *sheet, FILE *out)
{
    for (size_t c = 0; c < BL_COUNT(columns); c++)
        fprintf(out, "%s%c", columns[c].heading, c + 1 < BL_COUNT(columns) ? ',' : '\n');
    for (size_t i = 0; i < json_array_size(sheet); i++) {
        const json_t *curve = json_array_get(sheet, i), *points = json_object_get(curve, "points");
        for (size_t k = 0; k < json_array_size(points); k++) {
            const json_t *point = json_array_get(points, k);
            const json_t *places[PLACES] = {curve, json_object_get(curve, "config"), point,
                                            json_object_get(point, "importance"),
                                            json_object_get(curve, "slope")};
            for (size_t c = 0; c < BL_COUNT(columns); c++) {
                write_cell(out, json_object_get(places[columns[c].place], key_of(c)));
                fputc(c + 1 < BL_COUNT(columns) ? ',' : '\n', out);
            }
        }
    }
}

enum { MOST_CELLS = 256 };

typedef struct {
    char *rest;
    char separator;
    int line;
    int count;
    char *cells[MOST_CELLS];
    int meanings[MOST_CELLS], width; /* which of our columns each is, or -1 */
} reader;

/* Unquotes one cell in place. Returns the character that ended it, or -1 if a quote stays open. */
static int read_cell(reader *r, char **cell)
{
    char *in = r->rest + strspn(r->rest, " "), *out = *cell = in;
    bool quoted = *in == '"';
    for (in += quoted; *in && (quoted || (*in != r->separator && *in != '\n')); in++) {
        if (quoted && *in == '"' && in[1] != '"') {
            quoted = false;
            continue;
        }
        in += quoted && *in == '"';
        r->line += *in == '\n';
        *out++ = (char)(*in == '\n' ? ' ' : *in);
    }
    const int end = (unsigned char)*in;
    r->rest = in + (end != 0);
    while (out > *cell && (out[-1] == ' ' || out[-1] == '\t'))
        out--;
    *out = 0;
    return quoted ? -1 : end;
}

/* Passes over comments and empty rows, and leaves `count` 0 at the end of the text. */
static bool read_row(reader *r, bl_error *error)
{
    for (r->count = 0; *r->rest && !r->count;) {
        r->line++;
        const size_t length = strcspn(r->rest, "\n");
        if (*r->rest == '#' || strncmp(r->rest, "sep=", 4) == 0 ||
            strspn(r->rest, ",; \t\"") == length) {
            r->rest += length + (r->rest[length] != 0);
            continue;
        }
        if (!r->separator) {
            const size_t first = strcspn(r->rest, ",;\t");
            r->separator = (char)(first < length ? r->rest[first] : ',');
        }
        int end;
        do
            end = read_cell(r, &r->cells[r->count++]);
        while (end == r->separator && r->count < MOST_CELLS);
        if (end < 0 || end == r->separator)
            return bl_fail(error, end < 0 ? "a quote is never closed" : "too many columns");
    }
    return true;
}

/* Leaves `width` 0 unless the row names an SNR column. */
static bool read_headings(reader *r, bl_error *error)
{
    unsigned long seen = 0;
    bool has_axis = false;
    for (int i = 0; i < r->count; i++) {
        const char *heading = bl_text_trim(r->cells[i]);
        r->width = *heading ? i + 1 : r->width;
        r->meanings[i] = -1;
        for (size_t c = 0; c < BL_COUNT(columns); c++)
            if (bl_text_same_word(heading, columns[c].heading))
                r->meanings[i] = (int)c;
        if (r->meanings[i] < 0)
            continue;
        if (seen >> r->meanings[i] & 1)
            return bl_fail(error, "the column '%s' comes twice", heading);
        seen |= 1ul << r->meanings[i];
        has_axis |= strstr(columns[r->meanings[i]].heading, "_db") != NULL;
    }
    if (!has_axis)
        r->width = 0;
    return true;
}

/* Passes over any title rows. */
static bool find_headings(reader *r, bl_error *error)
{
    do {
        r->separator = 0;
        if (!read_row(r, error) || !read_headings(r, error))
            return false;
    } while (r->count && !r->width);
    if (r->width)
        return true;
    r->line = 1;
    return bl_fail(error,
                   "not a Beamlink result: it is not JSON, and has no column snr_db or ebn0_db");
}

/* Only a file that is not separated by commas may have decimal commas. */
static bool read_value(const reader *r, size_t column, char *cell, json_t **value, bl_error *error)
{
    const char *heading = columns[column].heading;
    double number;
    if (columns[column].place == CONFIG || column == 0 || strcmp(heading, "stopped_by") == 0) {
        *value = json_string(cell + (*cell == '\'' && looks_like_formula(cell)));
        return bl_text_is_printable(cell) ||
               bl_fail(error, "%s is not plain UTF-8 text; save the file as UTF-8", heading);
    }
    bl_text_to_ascii(cell);
    cell = bl_text_trim(cell);
    if (r->separator != ',' && strchr(cell, ','))
        *strchr(cell, ',') = '.';
    const bool is_switch =
        strcmp(heading, "dominated") == 0 || strcmp(heading, "counts_are_biased") == 0;
    *value = is_switch                             ? json_boolean(bl_text_same_word(cell, "true"))
             : bl_text_number(cell, "dB", &number) ? json_real(number)
                                                   : NULL;
    return *value || bl_fail(error, "%s '%.40s' is not a number", heading, cell);
}

static bool is_same_curve(const json_t *curve, json_t *const *places)
{
    bool same = strcasecmp(bl_string(curve, "label"), bl_string(places[CURVE], "label")) == 0;
    for (size_t c = 0; c < BL_COUNT(columns); c++)
        same &= bl_text_same_word(bl_string(json_object_get(curve, "config"), key_of(c)),
                                  bl_string(places[CONFIG], key_of(c)));
    return same;
}

/* A row joins the latest curve of the same name and link. */
static void file_row(json_t *sheet, size_t first, json_t **places, const char *fallback_label)
{
    if (!json_object_get(places[CURVE], "label"))
        json_object_set_new(places[CURVE], "label", json_string(fallback_label));
    json_object_set(places[POINT], "importance", places[IMPORTANCE]);
    for (size_t i = json_array_size(sheet); i > first; i--) {
        json_t *curve = json_array_get(sheet, i - 1);
        if (is_same_curve(curve, places)) {
            json_array_append(json_object_get(curve, "points"), places[POINT]);
            return;
        }
    }
    json_object_update_new(places[CURVE],
                           json_pack("{sO sO s[O]}", "config", places[CONFIG], "slope",
                                     places[SLOPE], "points", places[POINT]));
    json_array_append(sheet, places[CURVE]);
}

static bool read_point(reader *r, json_t *sheet, size_t first, const char *fallback_label,
                       bl_error *error)
{
    while (r->count > 1 && r->count > r->width && !*r->cells[r->count - 1])
        r->count--;
    if (r->count != r->width)
        return bl_fail(error, "it has %d cells under %d headings", r->count, r->width);
    json_t *places[PLACES];
    for (int p = 0; p < PLACES; p++)
        places[p] = json_object();
    bool ok = true;
    for (int i = 0; ok && i < r->width; i++) {
        const size_t column = (size_t)r->meanings[i];
        json_t *value = NULL;
        if (r->meanings[i] < 0 || !*r->cells[i])
            continue;
        ok = read_value(r, column, r->cells[i], &value, error);
        json_object_set_new(places[columns[column].place], key_of(column), value);
    }
    /* A row with no SNR is a total or a remark. */
    if (ok &&
        (json_object_get(places[POINT], "snr_db") || json_object_get(places[POINT], "ebn0_db")))
        file_row(sheet, first, places, fallback_label);
    for (int p = 0; p < PLACES; p++)
        json_decref(places[p]);
    return ok;
}

bool bl_sheet_read_csv(json_t *sheet, const char *text, const char *fallback_label, bl_error *error)
{
    const size_t first = json_array_size(sheet);
    char *copy = strdup(text);
    reader r = {.rest = copy};
    bool ok = (copy || bl_fail(error, "out of memory")) && find_headings(&r, error);
    while (ok && (ok = read_row(&r, error)) && r.count)
        ok = read_point(&r, sheet, first, fallback_label, error) &&
             (json_array_size(sheet) < 1000 || bl_fail(error, "too many curves"));
    free(copy);
    if (!ok)
        return bl_fail_in(error, "line %d", BL_MAX(r.line, 1));
    return json_array_size(sheet) > first || bl_fail(error, "it has headings but no rows");
}
