/* A stored result, as JSON, .mat or CSV. */
#pragma once

#include "run/curves.h"
#include "run/result_json.h"

/* The file's text, or that of the JSON inside a .mat file, for the caller to free. */
char *bl_result_file_text(const char *path, bl_error *error);

/* Appends a file's results, so that they can be continued. That needs JSON or .mat, and options
 * that this release knows. */
bool bl_result_file_load(bl_curves *curves, const char *path, bl_error *error);

/* Appends a file's curves to a curve set, only to show them. It logs whatever had to be guessed or
 * left out. */
bool bl_result_file_show(json_t *set, const char *path, bl_error *error);

/* Appends the curves in a file's text to a curve set. `notes` gets a sentence for whatever had to
 * be guessed or left out. */
bool bl_result_text_show(json_t *set, const char *text, const char *file_name, json_t *notes,
                         bl_error *error);
