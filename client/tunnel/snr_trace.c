#include "tunnel/snr_trace.h"

#include "base/text.h"
#include "input/csv_rows.h"
#include "options/values.h"

#include <stdlib.h>
#include <string.h>

bool bl_snr_trace_add(bl_snr_trace *trace, double seconds, double snr_db)
{
    if ((trace->count & (trace->count + 1)) == 0) {
        void *rows = realloc(trace->rows, (2 * trace->count + 1) * sizeof *trace->rows);
        if (!rows)
            return false;
        trace->rows = rows;
    }
    trace->rows[trace->count].seconds = seconds;
    trace->rows[trace->count++].snr_db = snr_db;
    return true;
}

static bool read_cell(const bl_csv_reader *row, int column, const char *unit, double least,
                      double most, double *value, bl_error *error)
{
    char *cell = row->cells[column];
    bl_text_to_ascii(cell);
    if (row->separator != ',' && strchr(cell, ','))
        *strchr(cell, ',') = '.';
    return bl_parse_real(bl_text_trim(cell), unit, least, most, value, error) ||
           bl_fail_in(error, "'%.40s'", cell);
}

typedef struct {
    int width, time, snr;
    double time_unit;
} columns;

/* Headings say which column is which, and may put the time in milliseconds. */
static void read_headings(const bl_csv_reader *row, columns *c)
{
    columns found = {row->count - !*row->cells[row->count - 1], -1, -1, 1};
    for (int i = found.width; i--;) {
        const char *heading = row->cells[i];
        if (strcasestr(heading, "snr") || strcasestr(heading, "sinr"))
            found.snr = i;
        else if (strcasestr(heading, "time") || strcasestr(heading, "sec") ||
                 strchr("tT", *heading))
            found.time = i;
    }
    if (found.time < 0 || found.snr < 0)
        return;
    const char *heading = row->cells[found.time];
    found.time_unit = strcasestr(heading, "ms") || strcasestr(heading, "milli") ? 1e-3 : 1;
    *c = found;
}

static bool read_row(bl_snr_trace *trace, const bl_csv_reader *row, const columns *c,
                     bl_error *error)
{
    double seconds, snr_db;
    if (row->count - !*row->cells[row->count - 1] != c->width)
        return bl_fail(error,
                       "expected %d cells, with the seconds and the SNR in dB, and there are %d",
                       c->width, row->count);
    if (!read_cell(row, c->time, "s", 0, 1e8, &seconds, error) ||
        !read_cell(row, c->snr, "dB", BL_LEAST_DB, BL_MOST_DB, &snr_db, error))
        return false;
    seconds *= c->time_unit;
    if (trace->count && seconds < trace->rows[trace->count - 1].seconds)
        return bl_fail(error, "the time goes back, from %g s to %g s",
                       trace->rows[trace->count - 1].seconds, seconds);
    return bl_snr_trace_add(trace, seconds, snr_db) || bl_fail(error, "out of memory");
}

bool bl_snr_trace_parse(bl_snr_trace *trace, char *text, bl_error *error)
{
    bl_csv_reader row = {text};
    columns c = {2, 0, 1, 1};
    bool ok;
    while ((ok = bl_csv_read_row(&row, error)) && row.count) {
        const bool is_text =
            row.is_comment || (!trace->count && !strchr("0123456789.+-", *row.cells[0]));
        if (is_text && !trace->count && (!row.is_comment || row.count <= 2))
            read_headings(&row, &c);
        if (is_text && !trace->count && (row.count < 2 || row.separator == ' '))
            row.separator = 0; /* a title does not decide it */
        if (!is_text && !(ok = read_row(trace, &row, &c, error)))
            break;
    }
    return ok ? trace->count || bl_fail(error, "it has no rows of the seconds and the SNR in dB")
              : bl_fail_in(error, "line %d", row.line);
}

double bl_snr_trace_at(const bl_snr_trace *trace, double seconds)
{
    size_t low = 0, high = trace->count; /* the first row after that time is among these */
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (trace->rows[middle].seconds > seconds)
            high = middle;
        else
            low = middle + 1;
    }
    if (low == 0 || low == trace->count)
        return trace->rows[low ? low - 1 : 0].snr_db;
    const double share = (seconds - trace->rows[low - 1].seconds) /
                         (trace->rows[low].seconds - trace->rows[low - 1].seconds);
    return trace->rows[low - 1].snr_db +
           share * (trace->rows[low].snr_db - trace->rows[low - 1].snr_db);
}
