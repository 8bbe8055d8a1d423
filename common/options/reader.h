/* From settings to a configuration. Every function here checks each value and their combination,
 * fills in the defaults, and passes over settings that are not its own. On failure it returns
 * false, and the error names the setting at fault. */
#pragma once

#include "options/option.h"

/* Reads the configuration of a run. */
bool bl_config_from_settings(bl_config *config, const bl_settings *settings, bl_error *error);

/* Reads the configuration of a link that runs in real time. There a Doppler shift moves the
 * channel, and needs no --csi-delay. If it is given, the caller must then set link.frame_seconds.
 */
bool bl_live_config_from_settings(bl_config *config, const bl_settings *settings, bl_error *error);

/* Reads a channel that has no link, and its seed, for a signal of this sample rate. */
bool bl_channel_from_settings(bl_channel_model *channel, uint64_t *seed,
                              const bl_settings *settings, double sample_rate, bl_error *error);

/* Reads a configuration from the object that bl_config_to_json wrote. */
bool bl_config_from_json(bl_config *config, const json_t *object, bl_error *error);

/* Adds a setting for each key of such an object, without checking its value yet. */
bool bl_config_json_to_settings(const json_t *object, bl_settings *settings, bl_error *error);

/* Only drops the settings that others make pointless, as reading a configuration does. */
bool bl_config_settle(bl_settings *settings, bl_error *error);

/* Refuses a configuration whose counts come from a user's own chain, to which ours must not be
 * added. */
bool bl_config_check_chain(const bl_config *config, bl_error *error);
