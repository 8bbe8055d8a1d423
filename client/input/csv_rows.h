/* The rows and cells of CSV text, as people, spreadsheets and other simulators save it. */
#pragma once

#include "base/error.h"

enum { BL_MOST_CSV_CELLS = 256 };

/* Starts with only `rest` set. The text is cut up in place. */
typedef struct {
    char *rest;
    char separator; /* a comma, semicolon, tab, bar or space; while it is 0, the next row decides */
    int line;
    bool is_comment; /* the row started with # or %, which is no part of its cells */
    int count;
    char *cells[BL_MOST_CSV_CELLS];
} bl_csv_reader;

/* Passes over empty rows, and leaves `count` 0 at the end of the text. Headings are often written
 * as a comment, so that is a row too, with a separator of its own. */
bool bl_csv_read_row(bl_csv_reader *reader, bl_error *error);
