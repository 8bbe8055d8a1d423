/* Curves from CSV: our own after a spreadsheet has had it, or another program's. */
#pragma once

#include "curves/curve_set.h"

/* Appends the curves to the curve set. Rows with no name get `fallback_label`. `notes` gets a
 * sentence for each row that is left out, and for each guess at where a curve ends. */
bool bl_curve_set_read_csv(json_t *set, const char *text, const char *fallback_label, json_t *notes,
                           bl_error *error);
