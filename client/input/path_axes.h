/* Which axis of a user's path gains is which, and how the axes of the delays match them. */
#pragma once

#include "input/channel_axes.h"

/* Takes the gains' axes from --channel-axes, or from their shape if that text is NULL. */
bool bl_path_axes_choose(bl_channel_axes *axes, const bl_array *gains, const char *stated,
                         bl_error *error);

/* For each axis of the gains, how far a step along it goes among the delays. */
typedef struct {
    size_t strides[BL_MOST_AXES];
} bl_delay_strides;

/* The delays have the gains' axes, but may lack those of the antennas and of the time. */
bool bl_path_axes_match(bl_delay_strides *strides, const bl_channel_axes *axes,
                        const bl_array *gains, const bl_array *delays, bl_error *error);
