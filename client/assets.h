/* The files of page/ and figures/, which the build puts inside the program. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name, *text;
} bl_asset;

/* Ends with a NULL name. */
extern const bl_asset bl_assets[];

/* Returns the text of a file that is built into the program, or NULL if there is none of that name.
 */
const char *bl_asset_text(const char *name);
