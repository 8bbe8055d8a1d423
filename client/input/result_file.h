/* A stored result, as JSON, .mat or CSV. */
#pragma once

#include "run/curves.h"
#include "run/result_json.h"

/* The file's text, or that of the JSON inside a .mat file, for the caller to free. */
char *bl_result_file_text(const char *path, bl_error *error);

/* For going on with it, which takes JSON or .mat, and options that this release knows. Appends. */
bool bl_result_file_load(bl_curves *curves, const char *path, bl_error *error);

/* For showing it: appends to a curve set, and logs whatever had to be guessed or left out. */
bool bl_result_file_show(json_t *set, const char *path, bl_error *error);

/* The same from the text, with `notes` in place of the log. */
bool bl_result_text_show(json_t *set, const char *text, const char *file_name, json_t *notes,
                         bl_error *error);
