/* The limits of a channel, as they stand in a result's JSON. */
#pragma once

#include "run/result.h"

#include <jansson.h>

/* What follows "outage" or "capacity" in the keys of each allocation. */
extern const char *const bl_allocation_suffixes[BL_ALLOCATIONS];

/* Adds the result's limits, if it has any, to its JSON and to the points there. */
void bl_limits_to_json(const bl_result *result, json_t *object);

/* Gives the result's points the limits that its JSON holds. What is not there is left as NaN. */
void bl_limits_from_json(bl_result *result, const json_t *object);
