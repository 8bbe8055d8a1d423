/* Small helpers on top of Jansson. The object or array that they get may be NULL. */
#pragma once

#include "base/error.h"

#include <jansson.h>

/* The object's member as a number, or NaN if it is missing or is no number. */
double bl_number(const json_t *object, const char *key);

/* The object's member as text, or "" if it is missing or is no text. The object owns it. */
const char *bl_string(const json_t *object, const char *key);

/* The array's item as text, or "" if it is missing or is no text. The array owns it. */
const char *bl_string_at(const json_t *array, size_t index);

/* The object or array in the text, for the caller to release. NULL if the text is not valid JSON.
 */
json_t *bl_json_parse(const char *text, bl_error *error);

/* Writes the value to a file, which replaces the old one only once it is whole. It takes the value
 * over. A NULL value is reported as a lack of memory. */
bool bl_json_save(json_t *value, const char *path, bl_error *error);
