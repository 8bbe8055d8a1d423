/* The one table of a run's options. */
#pragma once

#include "options/names.h"
#include "options/option.h"

/* The options that change the frames, and those that only choose among frames or label them. */
extern const bl_flag_table bl_link_flags, bl_plan_flags;

/* The option of this number, counting the link's first. Returns NULL past the last. */
const bl_option *bl_option_at(size_t index);

/* Returns NULL if no option of a run has exactly this name. */
const bl_option *bl_option_named(const char *name);

/* Puts a run's option among the settings. The name may be spelt as a flag or as a key. Returns
 * false if there is no such option, and the error then suggests the nearest. */
bool bl_config_setting(bl_settings *settings, const char *name, const char *value, bl_error *error);
