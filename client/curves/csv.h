/* A curve set as CSV, with a row for each point. input/csv_curves.h reads it back. */
#pragma once

#include "curves/curve_set.h"

/* Which object of a curve holds a column's value. */
typedef enum {
    BL_IN_CURVE,
    BL_IN_CONFIG,
    BL_IN_POINT,
    BL_IN_IMPORTANCE,
    BL_IN_SLOPE,
    BL_IN_TARGET,
    BL_PLACES
} bl_csv_place;

typedef struct {
    const char *heading;
    bl_csv_place place;
    enum { BL_CSV_NUMBER, BL_CSV_TEXT, BL_CSV_SWITCH, BL_CSV_LIST, BL_CSV_PAIRS } kind;
    const char *key; /* if not the heading */
} bl_csv_column;

/* They end with a NULL heading. Programs may count the columns, so new ones go at the end. A column
 * for each swept option follows them. */
extern const bl_csv_column bl_csv_columns[];

#define BL_CSV_LIST_SEPARATOR " | "

/* The name that the column's value has in the JSON. */
static inline const char *bl_csv_key(const bl_csv_column *column)
{
    return column->key ? column->key : column->heading;
}

/* A spreadsheet would run such text, so it is written with an apostrophe in front. */
bool bl_csv_looks_like_formula(const char *text);

/* Writes the headings, and then a row for each point of each curve. */
void bl_curve_set_write_csv(const json_t *set, FILE *out);
