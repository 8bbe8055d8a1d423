#include "tunnel/trace_columns.h"

#include "base/log.h"
#include "base/text.h"
#include "options/values.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { NO_COLUMN = -1 };

enum { SECONDS, MILLISECONDS, MICROSECONDS, NANOSECONDS, MINUTES, UNITS };
static const bl_time_unit TIME_UNITS[UNITS] = {
    {"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}, {"min", 60}};
static const char *const TIME_UNIT_WORDS[UNITS] = {
    "s sec secs second seconds", "ms msec msecs millis millisecond milliseconds timems",
    "us \u00B5s \u03BCs usec usecs micros microsecond microseconds timeus",
    "ns nsec nsecs nanos nanosecond nanoseconds timens", "min mins minute minutes"};

/* Whether one of the heading's words is in the list. Words end at punctuation, and at a capital
 * after a small letter, as in timeMs. */
static bool has_word(const char *heading, const char *list)
{
    char word[40], spaced_list[200];
    snprintf(spaced_list, sizeof spaced_list, " %s ", list);
    for (const unsigned char *start = (const unsigned char *)heading; *start;) {
        int length = 0;
        while (isalnum(start[length]) || start[length] > 127) {
            length++;
            if (length > 1 && islower(start[length - 1]) && isupper(start[length]))
                break;
        }
        snprintf(word, sizeof word, " %.*s ", length, (const char *)start);
        if (length && length < (int)sizeof word - 2 && strcasestr(spaced_list, word))
            return true;
        start += BL_MAX(length, 1);
    }
    return false;
}

static bool column_has_word(const bl_trace_table *table, int column, const char *list)
{
    return has_word(table->headings[column], list) || has_word(table->units[column], list);
}

static int find_heading(const bl_trace_table *table, const char *name)
{
    for (int column = 0; column < table->width; column++)
        if (*name && bl_text_same_word(table->headings[column], name))
            return column;
    return NO_COLUMN;
}

/* Its heading if that can be typed as it is, and otherwise its number. */
static void append_column(const bl_trace_table *table, int column, char *text, size_t size)
{
    const char *heading = table->headings[column];
    bool is_plain = isalpha((unsigned char)*heading) && find_heading(table, heading) == column;
    for (const char *c = heading; *c; c++)
        is_plain &= isalnum((unsigned char)*c) || strchr("_-/.", *c);
    if (is_plain)
        bl_text_append(text, size, "%.40s", heading);
    else
        bl_text_append(text, size, "%d", column + 1);
}

bl_columns_text bl_trace_columns_text(const bl_trace_columns *columns, const bl_trace_table *table)
{
    bl_columns_text list = {.text = ""};
    append_column(table, columns->time, list.text, sizeof list.text);
    bl_text_append(list.text, sizeof list.text, ":%s,", columns->time_unit->name);
    append_column(table, columns->snr, list.text, sizeof list.text);
    bl_text_append(list.text, sizeof list.text, ":%s", columns->is_linear ? "linear" : "dB");
    for (int i = 0; i < columns->filter_count; i++) {
        bl_text_append(list.text, sizeof list.text, ",");
        append_column(table, columns->filters[i].column, list.text, sizeof list.text);
        bl_text_append(list.text, sizeof list.text, "=%s", columns->filters[i].value);
    }
    return list;
}

/* A clock counts from 1970, and its size gives its unit away: it passed 1e9 s in 2001. */
static const bl_time_unit *unit_of_epoch(double first)
{
    for (int unit = NANOSECONDS; unit >= SECONDS; unit--)
        if (first * TIME_UNITS[unit].seconds >= 1e9)
            return &TIME_UNITS[unit];
    return NULL;
}

/* srsRAN's metrics and ns-3's LTE traces give no units, and are known by their other headings. */
static void infer_units(bl_trace_columns *columns, const bl_trace_table *table)
{
    const bool is_srsran =
        find_heading(table, "dl_snr") != NO_COLUMN && find_heading(table, "cc") != NO_COLUMN;
    const bool is_ns3_lte =
        find_heading(table, "cellId") != NO_COLUMN && find_heading(table, "IMSI") != NO_COLUMN;
    const char *first = bl_trace_cell(table, 0, columns->time);
    double clock_time;
    columns->time_unit = is_srsran ? &TIME_UNITS[MILLISECONDS] : unit_of_epoch(strtod(first, NULL));
    if (is_ns3_lte || bl_parse_clock_time(first, &clock_time))
        columns->time_unit = &TIME_UNITS[SECONDS];
    for (int unit = 0; unit < UNITS; unit++)
        if (column_has_word(table, columns->time, TIME_UNIT_WORDS[unit]))
            columns->time_unit = &TIME_UNITS[unit];
    columns->time_unit_is_told = columns->time_unit;
    if (!columns->time_unit)
        columns->time_unit = &TIME_UNITS[SECONDS];

    const bool says_db = strcasestr(table->headings[columns->snr], "db") ||
                         strcasestr(table->units[columns->snr], "db");
    columns->is_linear =
        !says_db && (is_ns3_lte || column_has_word(table, columns->snr, "linear lin ratio"));
    columns->snr_unit_is_told = says_db || is_srsran || columns->is_linear;
}

static bool names_an_snr(const char *heading)
{
    return strcasestr(heading, "snr") || strcasestr(heading, "sinr") ||
           has_word(heading, "snir cinr");
}

/* The greater, the likelier it is that the column is the time. 0 if nothing suggests it. */
static int time_score(const char *heading)
{
    if (names_an_snr(heading))
        return 0;
    if (strncasecmp(heading, "time", 4) == 0 || has_word(heading, "t elapsed"))
        return 3;
    if (strcasestr(heading, "time") || has_word(heading, "date epoch ts"))
        return 2;
    for (int unit = 0; unit < UNITS; unit++)
        if (has_word(heading, TIME_UNIT_WORDS[unit]))
            return 1;
    return 0;
}

static bool infer_columns(bl_trace_columns *columns, const bl_trace_table *table, bl_error *error)
{
    int best_score = 0, snr_columns = 0;
    columns->time = columns->snr = NO_COLUMN;
    for (int column = 0; column < table->width; column++) {
        if (time_score(table->headings[column]) > best_score) {
            best_score = time_score(table->headings[column]);
            columns->time = column;
        }
        if (names_an_snr(table->headings[column]) && snr_columns++ == 0)
            columns->snr = column;
    }
    const bool is_named = columns->time != NO_COLUMN && columns->snr != NO_COLUMN;
    if (!is_named && table->width > 2)
        return bl_fail(error,
                       "it has %d columns, and no heading names the %s; --trace-columns TIME,SNR "
                       "takes their headings or their numbers, such as 1,2",
                       table->width, columns->snr == NO_COLUMN ? "SNR" : "time");
    if (columns->time == NO_COLUMN)
        columns->time = columns->snr == 0;
    if (columns->snr == NO_COLUMN)
        columns->snr = !columns->time;
    const char *heading = table->headings[columns->snr];
    if (strcasestr(heading, "dbm") ||
        has_word(heading, "rssi rsrp rsrq rss power gain pathloss loss"))
        return bl_fail(error,
                       "its column '%.40s' is a power or a gain, and no SNR; take the noise's "
                       "power off it, or give --trace-columns if it is an SNR after all",
                       heading);
    if (snr_columns > 1)
        bl_log("warning: the trace has %d columns of SNRs, and '%.40s' is taken; --trace-columns "
               "chooses",
               snr_columns, heading);
    else if (!snr_columns && *heading)
        bl_log("warning: no heading of the trace names an SNR, so '%.40s' is taken for it",
               heading);
    infer_units(columns, table);
    return true;
}

static bool parse_column(const bl_trace_table *table, char *name, int *column, bl_error *error)
{
    uint64_t number;
    name = bl_text_trim(name);
    if ((*column = find_heading(table, name)) != NO_COLUMN)
        return true;
    if (!bl_parse_count(name, 1, (uint64_t)table->width, &number, error))
        return bl_fail(error, "'%.40s' is none of its headings, and no number from 1 to %d", name,
                       table->width);
    *column = (int)number - 1;
    return true;
}

/* Either may be NULL. */
static bool parse_units(bl_trace_columns *columns, const char *time, const char *snr,
                        bl_error *error)
{
    int is_linear = columns->is_linear, unit = 0;
    if (snr &&
        !bl_parse_choice(snr, (const char *const[]){"dB", "linear", NULL}, &is_linear, error))
        return bl_fail_in(error, "the SNR's unit");
    columns->is_linear = is_linear;
    columns->snr_unit_is_told |= snr != NULL;
    if (!time)
        return true;
    while (unit < UNITS && !has_word(time, TIME_UNIT_WORDS[unit]))
        unit++;
    if (unit == UNITS)
        return bl_fail(error, "the time's unit: expected s, ms, us, ns or min");
    columns->time_unit = &TIME_UNITS[unit];
    columns->time_unit_is_told = true;
    return true;
}

static bool parse_columns(bl_trace_columns *columns, const bl_trace_table *table, char *text,
                          bl_error *error)
{
    char *time = strsep(&text, ","), *snr = strsep(&text, ",");
    if (!snr)
        return bl_fail(error, "expected TIME,SNR, such as time:ms,sinr:linear,rnti=1");
    if (!parse_column(table, strsep(&time, ":"), &columns->time, error) ||
        !parse_column(table, strsep(&snr, ":"), &columns->snr, error))
        return false;
    if (columns->time == columns->snr)
        return bl_fail(error, "the time and the SNR are the same column");
    infer_units(columns, table);
    for (char *value; (value = strsep(&text, ",")); columns->filter_count++) {
        char *name = strsep(&value, "=");
        if (!value || columns->filter_count == BL_MOST_TRACE_FILTERS)
            return bl_fail(error, "after the time and the SNR, expected up to %d of COLUMN=VALUE",
                           BL_MOST_TRACE_FILTERS);
        if (!parse_column(table, name, &columns->filters[columns->filter_count].column, error))
            return false;
        snprintf(columns->filters[columns->filter_count].value, sizeof columns->filters->value,
                 "%s", bl_text_trim(value));
    }
    return parse_units(columns, time, snr, error);
}

bool bl_trace_columns_choose(bl_trace_columns *columns, const bl_trace_table *table,
                             const char *stated, bl_error *error)
{
    bl_columns_text copy;
    *columns = (bl_trace_columns){0};
    if (!stated)
        return infer_columns(columns, table, error);
    snprintf(copy.text, sizeof copy.text, "%s", stated);
    return parse_columns(columns, table, copy.text, error) ||
           bl_fail_in(error, "--trace-columns '%.60s'", stated);
}

bool bl_trace_row_counts(const bl_trace_columns *columns, const bl_trace_table *table, size_t row)
{
    for (int i = 0; i < columns->filter_count; i++)
        if (strcasecmp(bl_trace_cell(table, row, columns->filters[i].column),
                       columns->filters[i].value) != 0)
            return false;
    return true;
}

/* The column's first value if it has another at the same time or an earlier one, or else NULL. One
 * that changes only as time goes on is a handover, unless it keeps coming back. */
static const char *first_of_several(const bl_trace_columns *columns, const bl_trace_table *table,
                                    int column)
{
    const char *first = NULL;
    size_t previous = 0, changes = 0, counted = 0;
    for (size_t row = 0; row < table->rows; row++) {
        if (!bl_trace_row_counts(columns, table, row))
            continue;
        const char *value = bl_trace_cell(table, row, column);
        if (first && strcmp(value, bl_trace_cell(table, previous, column)) != 0) {
            const char *now = bl_trace_cell(table, row, columns->time),
                       *before = bl_trace_cell(table, previous, columns->time);
            if (strcmp(now, before) == 0 || strtod(now, NULL) < strtod(before, NULL))
                return first;
            changes++;
        }
        first = first ? first : value;
        previous = row;
        counted++;
    }
    return changes > 2 && changes > counted / 10 ? first : NULL;
}

bool bl_trace_check_one_link(const bl_trace_columns *columns, const bl_trace_table *table,
                             bl_error *error)
{
    static const char NAMES_OF_LINKS[] =
        "rnti imsi ue user node id cellid cell cc pci carrier link direction dir sta mac";
    for (int column = 0; column < table->width; column++) {
        const char *heading = table->headings[column];
        const bool names_a_link =
            column != columns->time && column != columns->snr &&
            (has_word(heading, NAMES_OF_LINKS) || strcasecmp(heading, "DL/UL") == 0);
        const char *first = names_a_link ? first_of_several(columns, table, column) : NULL;
        if (!first || columns->filter_count == BL_MOST_TRACE_FILTERS)
            continue;
        bl_trace_columns one = *columns;
        one.filters[one.filter_count].column = column;
        snprintf(one.filters[one.filter_count++].value, sizeof one.filters->value, "%s", first);
        return bl_fail(
            error,
            "its rows are of several links, which differ in '%.40s'. For the first, give "
            "--trace-columns %s",
            heading, bl_trace_columns_text(&one, table).text);
    }
    return true;
}
