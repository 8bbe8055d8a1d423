/* The rules that tie options together, beyond what their rows in the table say. Each function runs
 * once every option has been read by itself. It fills in what depends on several options, and
 * returns false if they do not go together. The error then names the setting at fault. */
#pragma once

#include "options/option.h"

/* The channel's kind and its correlation. It needs no link. */
bool bl_resolve_channel(bl_channel_model *channel, const bl_settings *settings, bl_error *error);

/* The channel's paths, for a signal of this sample rate. It needs no link. */
bool bl_check_paths(const bl_channel_model *channel, double sample_rate,
                    const bl_settings *settings, bl_error *error);

/* The numerology, and the options that only OFDM has. */
bool bl_resolve_ofdm(bl_config *config, const bl_settings *settings, bl_error *error);

/* The streams, the precoding and the code. */
bool bl_resolve_format(bl_config *config, const bl_settings *settings, bl_error *error);

/* The whole link, with all of the above. */
bool bl_resolve_link(bl_config *config, const bl_settings *settings, bl_error *error);

/* The SNRs and the stopping rule, once the link is resolved. */
bool bl_resolve_plan(bl_config *config, const bl_settings *settings, bl_error *error);

/* The most frames of a search for a target, unless the options set a limit. */
uint64_t bl_default_search_frames(const bl_link *link);
