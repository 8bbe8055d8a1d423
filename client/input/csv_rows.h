/* The rows and cells of CSV text, as people and spreadsheets save it. */
#pragma once

#include "base/error.h"

enum { BL_MOST_CSV_CELLS = 256 };

/* Starts with only `rest` set. The text is cut up in place. */
typedef struct {
    char *rest;
    char separator; /* while it is 0, the next row decides */
    int line;
    int count;
    char *cells[BL_MOST_CSV_CELLS];
} bl_csv_reader;

/* Passes over comments and empty rows, and leaves `count` 0 at the end of the text. */
bool bl_csv_read_row(bl_csv_reader *reader, bl_error *error);
