/* The paths of a delay line in groups of neighbours, which the kernel filters in one pass. */
#pragma once

#include "base/arena.h"
#include "channel/delay_line.h"
#include "kernels/kernels.h"

/* Groups the line's paths in their order, and sets `count`. Each group has its count, delay, taps
 * and weights, which include the paths' amplitudes. Returns NULL if the arena has no room. */
bl_moving_paths *bl_path_groups_take(bl_arena *arena, const bl_delay_line *line, size_t *count);
