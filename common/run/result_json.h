/* The result file. One format serves results, checkpoints, shards and plots. */
#pragma once

#include "base/json.h"
#include "run/result.h"

enum { BL_RESULT_FORMAT = 1 };

/* As the JSON has them, by bl_stop. */
extern const char *const bl_stop_names[];

json_t *bl_result_to_json(const bl_result *result);

/* Whether this release can read an object with that "format". */
bool bl_check_format(const json_t *object, bl_error *error);

/* Reads the counts and checks them; the figures are derived again. Free the result either way. */
bool bl_result_from_json(bl_result *result, const json_t *object, bl_error *error);

/* A file holds one result, or several under "curves". Starts as {0}. */
typedef struct {
    int count;
    bl_result *items;
} bl_curves;

/* A zeroed result at the end, or NULL. Earlier pointers into the list go stale. */
bl_result *bl_curves_add(bl_curves *curves, bl_error *error);
void bl_curves_free(bl_curves *curves);

/* It appends. */
bool bl_curves_parse(bl_curves *curves, const char *text, bl_error *error);
