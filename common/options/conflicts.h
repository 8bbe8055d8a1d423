/* Options that exclude or need each other, as their rows in the table say. */
#pragma once

#include "options/option.h"

/* Applies the rows' `off`, `excludes`, `overrides` and `needs`. The options that decide must have
 * been read into the configuration. It drops the settings that a later layer has made pointless,
 * such as a shared rate under a section with no code. Returns false for a conflict within one
 * layer. */
bool bl_settle_conflicts(bl_settings *settings, const bl_config *config, bl_error *error);

/* Whether the setting has one of the values that turn its option off. */
bool bl_setting_is_off(const bl_setting *setting);

/* Whether the settings ask for fading that moves, or leave it to a default that does with
 * --doppler. */
bool bl_settings_ask_for_motion(const bl_settings *settings);
