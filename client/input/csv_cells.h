/* The value in one cell of a result's table, as people and spreadsheets write it. */
#pragma once

#include "curves/csv.h"

/* Reads one cell of a column, and spoils its text. A cell that says that it has no number leaves
 * *value NULL. */
bool bl_csv_read_cell(const bl_csv_column *column, char separator, char *cell, json_t **value,
                      bl_error *error);
