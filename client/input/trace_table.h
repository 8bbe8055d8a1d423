/* The headings and the rows of a trace's file, before any column has a meaning. */
#pragma once

#include "input/csv_rows.h"

#include <stdbool.h>
#include <stddef.h>

/* Starts as {0}. The cells point into the text. */
typedef struct {
    int width;
    const char *headings[BL_MOST_CSV_CELLS]; /* "" where there is none */
    const char *units[BL_MOST_CSV_CELLS];    /* from a second row of headings, or "" */
    size_t rows;
    char **cells; /* [row][column] */
    int *lines;   /* of each row, in the file */
} bl_trace_table;

/* Cuts a text up into a table's cells. Titles and comments are passed over. Free the table even if
 * this fails. */
bool bl_trace_table_read(bl_trace_table *table, char *text, bl_error *error);

/* Frees the table, but not the text. */
void bl_trace_table_free(bl_trace_table *table);

/* The text in one of the table's cells. */
static inline const char *bl_trace_cell(const bl_trace_table *table, size_t row, int column)
{
    return table->cells[row * (size_t)table->width + (size_t)column];
}

/* A date and time such as 2024-05-01 10:00:00.25, or a time of day alone, in seconds. False if the
 * text is neither. */
bool bl_parse_clock_time(const char *text, double *seconds);
