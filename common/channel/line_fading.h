/* The matrices of all the paths of a delay line. */
#pragma once

#include "channel/delay_line.h"
#include "channel/fading.h"

/* Draws them as bl_fading_draw does. Each array of `out` is [path][step][entry], with room for
 * BL_LANES steps. */
void bl_line_draw(const bl_channel_model *model, const bl_kernels *kernels, bl_fading_source source,
                  const bl_delay_line *line, bl_instants when, bl_path_matrices out);
