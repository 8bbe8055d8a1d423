#include "tunnel/trace_file.h"

#include "base/log.h"
#include "base/text.h"
#include "options/values.h"
#include "tunnel/trace_columns.h"

#include <math.h>
#include <stdlib.h>

/* Signs of a wrong unit. A link is seldom logged this rarely, or is this good. */
static const double LONG_STEP_SECONDS = 100, HIGH_SNR_DB = 60;

/* A trace that starts later than this, and later than it lasts, was logged against a clock. */
static const double LATE_START_SECONDS = 60;

static bool read_seconds(const char *cell, const bl_time_unit *unit, double *seconds,
                         bl_error *error)
{
    if (bl_text_number(cell, NULL, seconds) && *seconds >= 0) {
        *seconds *= unit->seconds;
        return true;
    }
    return bl_parse_clock_time(cell, seconds) ||
           bl_parse_real(cell, "s", 0, 1e10, seconds, error) ||
           bl_fail(error,
                   "'%.40s': expected a time from 0 on, or a date such as 2024-05-01 10:00:00",
                   cell);
}

static bool read_decibels(const char *cell, bool is_linear, double *snr_db, bl_error *error)
{
    double ratio;
    if (!is_linear)
        return bl_parse_real(cell, "dB", BL_LEAST_DB, BL_MOST_DB, snr_db, error) ||
               bl_fail_in(
                   error,
                   "if the SNR is a ratio, say so with --trace-columns TIME,SNR:linear; '%.40s'",
                   cell);
    if (!bl_parse_real(cell, "", 0, pow(10, BL_MOST_DB / 10), &ratio, error))
        return bl_fail_in(error, "'%.40s'", cell);
    *snr_db = fmax(10 * log10(ratio), BL_LEAST_DB);
    return true;
}

static bool add_row(bl_trace *trace, const bl_trace_table *table, const bl_trace_columns *columns,
                    size_t row, bl_error *error)
{
    double seconds, snr_db;
    if (!read_seconds(bl_trace_cell(table, row, columns->time), columns->time_unit, &seconds,
                      error) ||
        !read_decibels(bl_trace_cell(table, row, columns->snr), columns->is_linear, &snr_db, error))
        return false;
    if (trace->count && seconds < trace->rows[trace->count - 1].seconds)
        return bl_fail(error, "the time goes back, from %.12g s to %.12g s",
                       trace->rows[trace->count - 1].seconds, seconds);
    return bl_trace_add(trace, seconds, snr_db) || bl_fail(error, "out of memory");
}

static bool add_rows(bl_trace *trace, const bl_trace_table *table, const bl_trace_columns *columns,
                     bl_error *error)
{
    static const char *const no_number[] = {"", "nan", "na", "n/a", "null", "none", NULL};
    size_t blanks = 0;
    for (size_t row = 0; row < table->rows; row++) {
        if (!bl_trace_row_counts(columns, table, row))
            continue;
        if (bl_text_is_one_of(bl_trace_cell(table, row, columns->snr), no_number))
            blanks++;
        else if (!add_row(trace, table, columns, row, error))
            return bl_fail_in(error, "line %d", table->lines[row]);
    }
    if (blanks)
        bl_log("warning: %zu rows of the trace have no SNR, and are left out", blanks);
    return trace->count ||
           bl_fail(error, "no row has an SNR%s",
                   columns->filter_count ? " and the values in --trace-columns" : "");
}

static void start_at_zero(bl_trace *trace)
{
    const double first = trace->rows[0].seconds,
                 span = trace->rows[trace->count - 1].seconds - first;
    if (first <= fmax(LATE_START_SECONDS, span))
        return;
    bl_log(
        "warning: the trace starts at %.12g s, which is taken for the tunnel's start; to wait that "
        "long, add a row at 0",
        first);
    for (size_t i = 0; i < trace->count; i++)
        trace->rows[i].seconds -= first;
}

/* A step in the SNR takes two rows at one time, and a level stretch follows it. */
static bool may_mix_links(const bl_trace *trace)
{
    size_t odd_repeats = 0;
    for (size_t i = 2; i < trace->count; i++)
        odd_repeats += trace->rows[i].seconds == trace->rows[i - 1].seconds &&
                       trace->rows[i - 1].value != trace->rows[i - 2].value;
    return odd_repeats > trace->count / 4;
}

static void describe(const bl_trace *trace, const char *name, const bl_trace_table *table,
                     const bl_trace_columns *columns)
{
    const double first = trace->rows[0].seconds, last = trace->rows[trace->count - 1].seconds;
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < trace->count; i++) {
        least = fmin(least, trace->rows[i].value);
        most = fmax(most, trace->rows[i].value);
    }
    bl_log("note: %s: the time is column %d '%s', and the SNR column %d '%s'. Its %zu rows span "
           "%.6g to "
           "%.6g s, and %.4g to %.4g dB; that is --trace-columns %s",
           name, columns->time + 1, table->headings[columns->time], columns->snr + 1,
           table->headings[columns->snr], trace->count, first, last, least, most,
           bl_trace_columns_text(columns, table).text);
    if (!columns->time_unit_is_told && trace->count > 1 &&
        last - first >= LONG_STEP_SECONDS * (double)(trace->count - 1))
        bl_log("warning: the trace's time has no unit, and as seconds its rows are far apart; "
               "--trace-columns TIME:ms,SNR states milliseconds");
    if (!columns->snr_unit_is_told && least >= 0 && most > HIGH_SNR_DB)
        bl_log(
            "warning: the trace's SNR has no unit, and is very high for decibels; --trace-columns "
            "TIME,SNR:linear states a ratio");
    if (may_mix_links(trace))
        bl_log("warning: many of the trace's times come twice, as if it had several links; "
               "--trace-columns TIME,SNR,COLUMN=VALUE keeps the rows of one");
}

bool bl_snr_trace_parse(bl_trace *trace, char *text, const char *name, const char *columns,
                        bl_error *error)
{
    bl_trace_table table = {0};
    bl_trace_columns chosen;
    const bool ok = bl_trace_table_read(&table, text, error) &&
                    bl_trace_columns_choose(&chosen, &table, columns, error) &&
                    bl_trace_check_one_link(&chosen, &table, error) &&
                    add_rows(trace, &table, &chosen, error);
    if (ok) {
        start_at_zero(trace);
        describe(trace, name, &table, &chosen);
    }
    bl_trace_table_free(&table);
    return ok;
}
