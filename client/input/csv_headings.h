/* What the headings of a CSV file mean, in our words or another program's. */
#pragma once

#include "curves/csv.h"
#include "input/csv_rows.h"

typedef struct {
    const char *text;
    const bl_csv_column *column; /* NULL for one that is not ours */
    char curve[64];              /* where each curve has a column, as in ber_zf, its name; or "" */
    double scale;                /* 0.01 for a rate in percent */
} bl_csv_heading;

typedef struct {
    int width; /* 0 if the row is no row of headings, since it names no SNR */
    bl_csv_heading items[BL_MOST_CSV_CELLS];
} bl_csv_headings;

/* Whether it is the BER or the FER. It may be NULL. */
bool bl_csv_is_rate(const bl_csv_column *column);

/* Works out what each column holds from a row of headings. They point into the row's cells. `notes`
 * gets a sentence for each guess. */
bool bl_csv_headings_read(bl_csv_headings *headings, const bl_csv_reader *row, json_t *notes,
                          bl_error *error);

/* For a file that starts with this row of numbers: the SNR, and then a BER or several. */
void bl_csv_headings_assume(bl_csv_headings *headings, const bl_csv_reader *row, json_t *notes);
