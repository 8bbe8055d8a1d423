/* The results in one file, which holds either a single result, or several under "curves". */
#pragma once

#include "run/result.h"

/* Starts as {0}. */
typedef struct {
    int count;
    bl_result *items;
} bl_curves;

/* Adds a zeroed result at the end, and returns it, or NULL if out of memory. Earlier pointers into
 * the list go stale. */
bl_result *bl_curves_add(bl_curves *curves, bl_error *error);

/* Frees the results, and leaves the list empty. */
void bl_curves_free(bl_curves *curves);

/* Appends the results in a file's JSON text. Returns false if one of them cannot be read. */
bool bl_curves_parse(bl_curves *curves, const char *text, bl_error *error);
