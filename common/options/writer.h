/* A configuration as JSON, and the comparison of two by their options. */
#pragma once

#include "options/option.h"

/* Returns an object from which the same configuration is read again, for the caller to release. Its
 * keys have _ where the options have -. */
json_t *bl_config_to_json(const bl_config *config);

/* Returns false if the two would treat a frame differently. The error then names the first option
 * in which they differ. */
bool bl_config_same_link(const bl_config *ours, const bl_config *theirs, bl_error *error);
