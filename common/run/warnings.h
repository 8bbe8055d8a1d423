/* Reasons to doubt a result's numbers, as sentences. They follow from what the result stores, so
 * they are the same wherever it is run, merged or drawn. */
#pragma once

#include "run/result.h"

/* These return a JSON array of strings. */

/* What is known before any frame is sent. */
json_t *bl_config_warnings(const bl_config *config);

/* Those, and what concerns single points. */
json_t *bl_result_warnings(const bl_result *result);
