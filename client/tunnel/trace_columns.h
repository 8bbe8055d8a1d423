/* Which columns of an SNR trace are the time and the SNR, in what units, and which rows count. */
#pragma once

#include "input/trace_table.h"

enum { BL_MOST_TRACE_FILTERS = 4 };

typedef struct {
    const char *name;
    double seconds;
} bl_time_unit;

typedef struct {
    int time, snr;
    const bl_time_unit *time_unit;
    bool is_linear;                           /* the SNR is a ratio, and not in dB */
    bool time_unit_is_told, snr_unit_is_told; /* by the option, a heading, or a known program */

    /* Only the rows that have these values count. */
    int filter_count;
    struct {
        int column;
        char value[32];
    } filters[BL_MOST_TRACE_FILTERS];
} bl_trace_columns;

/* From the value of --trace-columns, such as "time:ms,sinr:linear,rnti=1", or with NULL from the
 * headings alone. It logs a warning for a column that it had to guess. */
bool bl_trace_columns_choose(bl_trace_columns *columns, const bl_trace_table *table,
                             const char *stated, bl_error *error);

/* Whether the row meets the conditions in the choice of columns. */
bool bl_trace_row_counts(const bl_trace_columns *columns, const bl_trace_table *table, size_t row);

/* Refuses a table whose rows take turns between users, cells or directions. */
bool bl_trace_check_one_link(const bl_trace_columns *columns, const bl_trace_table *table,
                             bl_error *error);

/* As --trace-columns takes them. */
typedef struct {
    char text[300];
} bl_columns_text;

/* Writes the columns as --trace-columns takes them. */
bl_columns_text bl_trace_columns_text(const bl_trace_columns *columns, const bl_trace_table *table);
