/* The result file. One format serves results, checkpoints, shards and plots. */
#pragma once

#include "base/json.h"
#include "run/result.h"

enum { BL_RESULT_FORMAT = 1 };

/* As the JSON has them, by bl_stop. */
extern const char *const bl_stop_names[];

/* Returns the result with all its derived figures, for the caller to release. */
json_t *bl_result_to_json(const bl_result *result);

/* Whether this release can read an object with that "format". */
bool bl_check_format(const json_t *object, bl_error *error);

/* Reads the counts and checks them; the figures are derived again. Free the result either way. */
bool bl_result_from_json(bl_result *result, const json_t *object, bl_error *error);
