#include "input/trace_table.h"

#include "base/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

bool bl_parse_clock_time(const char *text, double *seconds)
{
    static const char *const formats[] = {"%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S",
                                          "%Y/%m/%d %H:%M:%S", "%H:%M:%S"};
    for (size_t i = 0; i < BL_COUNT(formats); i++) {
        struct tm time = {.tm_year = 70, .tm_mday = 1}, zone = {0};
        char *rest = strptime(text, formats[i], &time);
        if (!rest)
            continue;
        const double fraction = *rest == '.' ? strtod(rest, &rest) : 0;
        if (*rest)
            rest = strptime(rest, " %z", &zone);
        *seconds = (double)(timegm(&time) - zone.tm_gmtoff) + fraction;
        return rest && !*rest;
    }
    return false;
}

static int width_of(const bl_csv_reader *row)
{
    return row->count - (row->count > 2 && !*row->cells[row->count - 1]);
}

static bool starts_as_number(const char *cell)
{
    return isdigit((unsigned char)cell[strspn(cell, "+-.")]);
}

/* A title may have one number in it, and a row of values has at least the time and the SNR. */
static bool has_values(const bl_csv_reader *row)
{
    int numbers = 0;
    for (int i = 0; i < row->count; i++)
        numbers += starts_as_number(row->cells[i]);
    const bool may_be_prose = row->separator == ' ' && numbers < row->count - numbers;
    return (numbers >= 2 && !may_be_prose) ||
           (numbers == 1 && starts_as_number(row->cells[0]) && row->separator != ' ');
}

static void tidy_cells(bl_csv_reader *row)
{
    for (int i = 0; i < row->count; i++) {
        bl_text_to_ascii(row->cells[i]);
        row->cells[i] = bl_text_trim(row->cells[i]);
        char *comma = strchr(row->cells[i], ',');
        if (comma && row->separator != ',' && starts_as_number(row->cells[i]))
            *comma = '.';
    }
}

static bool are_units(const bl_csv_reader *row)
{
    for (int i = 0; i < row->count; i++) {
        const char *cell = row->cells[i] + strspn(row->cells[i], "([");
        if (strncasecmp(cell, "dB", 2) == 0 || strncasecmp(cell, "linear", 6) == 0)
            return true;
    }
    return false;
}

/* The latest row of words counts, but a comment does not replace a row that is none. */
static void keep_headings(bl_trace_table *table, const bl_csv_reader *row, bool *are_comment)
{
    const bool is_second_row = table->width == width_of(row) && are_units(row);
    if (row->count < 2 || (row->is_comment && table->width && !*are_comment))
        return;
    *are_comment = row->is_comment;
    table->width = width_of(row);
    for (int i = 0; i < table->width; i++) {
        bl_text_make_printable(row->cells[i]);
        table->units[i] = is_second_row ? row->cells[i] : "";
        if (!is_second_row)
            table->headings[i] = row->cells[i];
    }
}

static bool add_row(bl_trace_table *table, const bl_csv_reader *row, bl_error *error)
{
    const size_t width = (size_t)table->width;
    if (width_of(row) != table->width && row->count != table->width)
        return bl_fail(error, "expected %d cells, and there are %d", table->width, row->count);
    if ((table->rows & (table->rows + 1)) == 0) {
        const size_t room = 2 * table->rows + 1;
        char **cells = (char **)realloc((void *)table->cells, room * width * sizeof *cells);
        table->cells = cells ? cells : table->cells;
        int *lines = realloc(table->lines, room * sizeof *lines);
        table->lines = lines ? lines : table->lines;
        if (!cells || !lines)
            return bl_fail(error, "out of memory");
    }
    memcpy((void *)&table->cells[table->rows * width], (const void *)row->cells,
           width * sizeof *row->cells);
    table->lines[table->rows++] = row->line;
    return true;
}

/* Words that do not fit the first row of values were a title, unless they name a column: then the
 * row is at fault, as it is with decimal commas between commas. */
static void settle_width(bl_trace_table *table, const bl_csv_reader *row, bool may_be_title)
{
    bool names_column = false;
    for (int i = 0; i < table->width; i++)
        names_column |= strcasestr(table->headings[i], "snr") ||
                        strcasestr(table->headings[i], "sinr") ||
                        strcasecmp(table->headings[i], "time") == 0;
    if (table->width == width_of(row) || (names_column && !may_be_title))
        return;
    table->width = BL_MAX(width_of(row), 2);
    for (int i = 0; i < table->width; i++)
        table->headings[i] = table->units[i] = "";
}

bool bl_trace_table_read(bl_trace_table *table, char *text, bl_error *error)
{
    bl_csv_reader row = {.rest = text};
    bool headings_are_comment = false, may_be_title = false;
    while (bl_csv_read_row(&row, error)) {
        if (!row.count)
            return table->rows || bl_fail(error, "it has no rows of a time and a value");
        tidy_cells(&row);
        if (!table->rows && (row.is_comment || !has_values(&row))) {
            keep_headings(table, &row, &headings_are_comment);
            may_be_title = headings_are_comment || row.separator == ' ';
            row.separator = 0; /* the next row decides again */
        } else if (!row.is_comment) {
            if (!table->rows)
                settle_width(table, &row, may_be_title);
            if (!add_row(table, &row, error))
                break;
        }
    }
    return bl_fail_in(error, "line %d", row.line);
}

void bl_trace_table_free(bl_trace_table *table)
{
    free((void *)table->cells);
    free(table->lines);
}
