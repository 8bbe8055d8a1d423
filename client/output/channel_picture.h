/* A picture of a link's channel: its delay profile, the spread of its singular values, and for an
 * array the power against the angle. */
#pragma once

#include "base/error.h"
#include "kernels/kernels.h"
#include "options/config.h"

/* Draws the channel as an SVG file. `recording` holds a recorded channel's values, or is NULL. */
bool bl_channel_picture_save(const bl_config *config, const float complex *recording,
                             const bl_kernels *kernels, const char *path, bl_error *error);
