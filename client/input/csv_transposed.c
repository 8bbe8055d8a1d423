#include "input/csv_transposed.h"

#include "base/text.h"
#include "input/csv_rows.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ROWS = 32, FEWEST_POINTS = 3 };

typedef struct {
    int rows, width;
    char separator;
    char *cells[MOST_ROWS][BL_MOST_CSV_CELLS];
} table;

static bool read_table(table *t, char *text)
{
    bl_csv_reader reader = {.rest = text};
    bl_error ignored;
    while (bl_csv_read_row(&reader, &ignored)) {
        if (!reader.count)
            return t->rows > 1;
        if (reader.is_comment)
            continue;
        const int width = reader.count - !*reader.cells[reader.count - 1];
        if (t->rows == MOST_ROWS || (t->rows && width != t->width))
            return false;
        t->width = width;
        t->separator = reader.separator;
        memcpy((void *)t->cells[t->rows++], (const void *)reader.cells, sizeof reader.cells);
    }
    return false;
}

static bool read_number(const table *t, int row, int column, double *value)
{
    char cell[64];
    snprintf(cell, sizeof cell, "%s", t->cells[row][column]);
    if (t->separator != ',' && strchr(cell, ','))
        *strchr(cell, ',') = '.';
    return bl_text_number(cell, NULL, value);
}

/* Read the usual way, the first row would have a rate that is none. */
static bool has_snrs_in_a_row(const table *t)
{
    double value;
    const int first = !read_number(t, 0, 0, &value);
    bool has_no_rate = false;
    for (int row = 0; row < t->rows; row++)
        for (int column = first; column < t->width; column++) {
            if (!read_number(t, row, column, &value))
                return false;
            const bool is_rate = value >= 0 && value <= 1;
            if (row > 0 && !is_rate)
                return false;
            has_no_rate |= column > 0 && !is_rate;
        }
    return has_no_rate && t->width - first >= FEWEST_POINTS;
}

static char *write_transposed(const table *t)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    for (int column = 0; column < t->width; column++)
        for (int row = 0; row < t->rows; row++)
            fprintf(out, "%s%c", t->cells[row][column], row + 1 < t->rows ? '\t' : '\n');
    fclose(out);
    return text;
}

char *bl_csv_transposed(const char *text)
{
    char *copy = strdup(text), *transposed = NULL;
    table *t = calloc(1, sizeof *t);
    if (copy && t && read_table(t, copy) && has_snrs_in_a_row(t))
        transposed = write_transposed(t);
    free(t);
    free(copy);
    return transposed;
}
