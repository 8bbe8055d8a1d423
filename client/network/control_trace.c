#include "network/control_trace.h"

#include "base/log.h"
#include "base/text.h"
#include "input/trace_table.h"
#include "network/quantities.h"
#include "options/values.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { TIME = BL_QUANTITIES, MEANINGS, LONGEST_UNIT = 16 };

typedef struct {
    int index; /* in the table, or -1 */
    char unit[LONGEST_UNIT];
} trace_column;

static const char *name_of(int meaning)
{
    return meaning == TIME ? "time" : bl_quantity_name((bl_quantity)meaning);
}

/* Returns what follows the name in a heading such as "Noise power (dB)", or NULL if it has another.
 */
static const char *after_name(const char *heading, const char *name)
{
    for (; *name; name++) {
        if (*name == '-')
            heading += strspn(heading, " _-");
        else if (tolower((unsigned char)*heading++) != *name)
            return NULL;
    }
    return isalpha((unsigned char)*heading) ? NULL : heading;
}

/* Writes the unit without its brackets, or the usual one if there is none. */
static void read_unit(const char *text, int meaning, char unit[LONGEST_UNIT])
{
    text += strspn(text, " _-/([");
    snprintf(unit, LONGEST_UNIT, "%.*s", (int)strcspn(text, ")]"), text);
    if (!*unit || bl_text_same_word(unit, "seconds"))
        snprintf(unit, LONGEST_UNIT, "%s",
                 meaning == TIME || *unit ? "s" : bl_quantity_unit((bl_quantity)meaning));
}

static bool place_column(trace_column columns[MEANINGS], const bl_trace_table *table, int index,
                         bl_error *error)
{
    const char *heading = table->headings[index];
    const bool is_short_for_time =
        bl_text_is_one_of(heading, (const char *const[]){"t", "seconds", NULL});
    for (int meaning = 0; meaning < MEANINGS; meaning++) {
        const char *rest =
            meaning == TIME && is_short_for_time ? "" : after_name(heading, name_of(meaning));
        if (!rest)
            continue;
        if (columns[meaning].index >= 0)
            return bl_fail(error, "two columns give the %s", name_of(meaning));
        columns[meaning].index = index;
        read_unit(*rest ? rest : table->units[index], meaning, columns[meaning].unit);
        return true;
    }
    return bl_fail(
        error,
        "column %d is headed '%.40s'; the headings are time, gain, delay, frequency-shift, doppler "
        "and noise-power, and each may have a unit, as in delay (ms)",
        index + 1, heading);
}

static bool place_columns(trace_column columns[MEANINGS], const bl_trace_table *table,
                          bl_error *error)
{
    for (int meaning = 0; meaning < MEANINGS; meaning++)
        columns[meaning].index = -1;
    for (int index = 0; index < table->width; index++)
        if (!place_column(columns, table, index, error))
            return false;
    return columns[TIME].index >= 0 || bl_fail(error, "no column is headed time");
}

/* A cell that is a bare number has its column's unit. */
static bool read_cell(const char *cell, const trace_column *column, int meaning, double sample_rate,
                      double *value, bl_error *error)
{
    const double longest_run_seconds = 1e7;
    char text[80];
    const bool is_bare = bl_text_number(cell, NULL, value);
    snprintf(text, sizeof text, "%.50s %s", cell, is_bare ? column->unit : "");
    const char *whole = bl_text_trim_spaces(text);
    const bool ok = meaning == TIME
                        ? bl_parse_real(whole, "s", 0, longest_run_seconds, value, error)
                        : bl_quantity_parse((bl_quantity)meaning, whole, sample_rate, value, error);
    if (ok && isinf(*value))
        bl_error_set(error, "a trace needs a number, such as -300 dB");
    return (ok && !isinf(*value)) || bl_fail_in(error, "%s '%s'", name_of(meaning), whole);
}

/* An empty cell leaves its quantity on the line between the rows around it. */
static bool add_row(bl_trace *traces, const bl_trace_table *table, size_t row,
                    const trace_column *columns, double sample_rate, double *seconds,
                    bl_error *error)
{
    const double before = *seconds;
    if (!read_cell(bl_trace_cell(table, row, columns[TIME].index), &columns[TIME], TIME,
                   sample_rate, seconds, error))
        return false;
    if (*seconds < before)
        return bl_fail(error, "the time goes back, from %.12g s to %.12g s", before, *seconds);
    for (int quantity = 0; quantity < BL_QUANTITIES; quantity++) {
        const trace_column *column = &columns[quantity];
        const char *cell = column->index >= 0 ? bl_trace_cell(table, row, column->index) : "";
        double value;
        if (!*cell)
            continue;
        if (!read_cell(cell, column, quantity, sample_rate, &value, error))
            return false;
        if (!bl_trace_add(&traces[quantity], *seconds, value))
            return bl_fail(error, "out of memory");
    }
    return true;
}

static void describe(const char *name, const trace_column *columns, size_t rows,
                     double last_seconds)
{
    char list[200] = "";
    for (int quantity = 0; quantity < BL_QUANTITIES; quantity++)
        if (columns[quantity].index >= 0)
            bl_text_append(list, sizeof list, ", %s (%s)", name_of(quantity),
                           columns[quantity].unit);
    bl_log_once("note: %s: %zu rows up to %.6g s, read as time (%s)%s", name, rows, last_seconds,
                columns[TIME].unit, list);
}

bool bl_control_traces_parse(bl_trace traces[BL_QUANTITIES], char *text, const char *name,
                             double sample_rate, bl_error *error)
{
    bl_trace_table table = {0};
    trace_column columns[MEANINGS];
    double seconds = 0;
    bool ok = bl_trace_table_read(&table, text, error) && place_columns(columns, &table, error);
    for (size_t row = 0; row < table.rows; row++)
        ok = ok && (add_row(traces, &table, row, columns, sample_rate, &seconds, error) ||
                    bl_fail_in(error, "line %d", table.lines[row]));
    if (ok)
        describe(name, columns, table.rows, seconds);
    bl_trace_table_free(&table);
    return ok;
}
