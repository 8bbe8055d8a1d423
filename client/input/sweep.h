/* --sweep NAME=VALUES: a curve for each combination of some options' values. */
#pragma once

#include "base/error.h"
#include "options/config.h"
#include "options/settings.h"

#include <jansson.h>

extern const bl_flag_table bl_sweep_flags;

enum { BL_MAX_CURVES = 500 };

/* Starts as {0}. */
typedef struct {
    int count;
    struct {
        const bl_flag *flag;
        const bl_setting *source;
        json_t *values;
    } options[BL_MAX_SWEPT];
} bl_sweep;

/* Takes the layers from the earliest on; they must outlive it. Whatever a layer says of an option,
 * as a sweep or as one value, replaces an earlier sweep of it. Free the sweep either way. */
bool bl_sweep_add_layer(bl_sweep *sweep, const bl_settings *layer, bl_error *error);

/* Frees the sweep's values. */
void bl_sweep_free(bl_sweep *sweep);

/* The number of combinations, which is 1 with no option. The last option changes fastest. */
int bl_sweep_size(const bl_sweep *sweep);

/* Puts in the values of one combination, and drops what they make pointless. */
bool bl_sweep_apply(const bl_sweep *sweep, int combination, bl_settings *settings, bl_error *error);

/* Records in the configuration the swept values of those settings, and adds them to its name. */
bool bl_sweep_name(const bl_sweep *sweep, const bl_settings *settings, bl_config *config,
                   bl_error *error);
