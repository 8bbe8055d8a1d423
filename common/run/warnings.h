/* Reasons to doubt a result's numbers, as sentences. They follow from what the result stores, so
 * they are the same wherever it is run, merged or drawn. */
#pragma once

#include "base/error.h"
#include "run/result.h"

#include <jansson.h>

/* These return a JSON array of strings. */

/* Lists the doubts that are known before any frame is sent. */
json_t *bl_config_warnings(const bl_config *config);

/* Lists the doubts about a result's configuration, and about its single points. */
json_t *bl_result_warnings(const bl_result *result);

/* False if the limits of a search leave too few frames for its target, even at best. That is also
 * one of the warnings. */
bool bl_target_check_budget(const bl_config *config, bl_error *error);

/* Two of those doubts, for paths outside a run. */
#define BL_TOLERATED_PATH_ERROR_DB (-35.0)

/* Whether the user's --taps look like linear powers, although they are read in dB. */
bool bl_taps_look_linear(const bl_multipath *multipath);

/* Only the warnings about the configuration's recorded channel, as a list for the caller to
 * release. */
json_t *bl_recording_warnings(const bl_config *config);
