/* The paths of a channel model, with their delays and powers. */
#pragma once

#include "channel/model.h"

/* A Rician channel adds its line of sight to the profile's paths. */
enum { BL_MAX_CHANNEL_PATHS = BL_MAX_PATHS + 1 };

/* Lists the channel's paths, and returns how many there are. The earliest has no delay, and their
 * powers sum to 1. The sample rate matters only for paths that were given one sample apart. */
int bl_channel_paths(const bl_channel_model *model, double sample_rate,
                     bl_path paths[BL_MAX_CHANNEL_PATHS]);
