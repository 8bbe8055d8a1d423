/* The rules that tie options together, beyond what their rows in the table say. Each function runs
 * once every option has been read by itself. It fills in what depends on several options, and
 * returns false if they do not go together. The error then names the setting at fault. */
#pragma once

#include "options/option.h"

/* The channel's kind and its correlation. It needs no link. */
bool bl_resolve_channel(bl_channel_model *channel, const bl_settings *settings, bl_error *error);

/* Runs before any option is read, and turns --speed and --carrier into --doppler. */
bool bl_prepare_speed(bl_settings *settings, bl_error *error);

/* The arrays of a CDL, which may set the antennas. It needs no link. */
bool bl_resolve_arrays(bl_channel_model *channel, const bl_settings *settings, bl_error *error);

/* The option that makes a correlated channel so. */
const char *bl_correlation_option(const bl_channel_model *channel);

/* The channel's paths, for a signal of this sample rate. It needs no link. */
bool bl_check_paths(const bl_channel_model *channel, double sample_rate,
                    const bl_settings *settings, bl_error *error);

/* The numerology, and the options that only OFDM has. */
bool bl_resolve_ofdm(bl_config *config, const bl_settings *settings, bl_error *error);

/* The streams, the precoding and the code. */
bool bl_resolve_format(bl_config *config, const bl_settings *settings, bl_error *error);

/* Runs before any option is read. --prbs brings NR's code, and takes the place of an earlier
 * layer's settings for all that a slot decides. */
bool bl_prepare_slot(bl_settings *settings, bl_error *error);

/* A slot's numerology and format, once its streams are known. */
bool bl_resolve_slot(bl_config *config, const bl_settings *settings, bl_error *error);

/* The fading's motion, the age of the feedback, and HARQ. */
bool bl_resolve_time(bl_config *config, const bl_settings *settings, bl_error *error);

/* Link adaptation, once the format and the subcarriers are known. It leaves the largest format. */
bool bl_resolve_adaptation(bl_link *link, const bl_settings *settings, bl_error *error);

/* The receiver's estimator. */
bool bl_resolve_estimator(bl_link *link, const bl_settings *settings, bl_error *error);

/* The delays that Wiener's estimator assumes where none are given. */
void bl_default_estimator_delays(const bl_link *link, double delays[2]);

/* The whole link, with all of the above. */
bool bl_resolve_link(bl_config *config, const bl_settings *settings, bl_error *error);

/* The SNRs and the stopping rule, once the link is resolved. */
bool bl_resolve_plan(bl_config *config, const bl_settings *settings, bl_error *error);

/* The most frames of a search for a target, unless the options set a limit. */
uint64_t bl_default_search_frames(const bl_link *link);
