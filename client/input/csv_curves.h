/* Curves from CSV: our own after a spreadsheet has had it, or another program's. */
#pragma once

#include "output/sheet.h"

/* Appends the curves to the sheet. Rows with no name get `fallback_label`. `notes` gets a sentence
 * for each row that is left out, and for each guess at where a curve ends. */
bool bl_sheet_read_csv(json_t *sheet, const char *text, const char *fallback_label, json_t *notes,
                       bl_error *error);
