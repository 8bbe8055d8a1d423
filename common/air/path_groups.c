#include "air/path_groups.h"

#include "base/error.h"

#include <math.h>

/* A group's paths are padded with zeros to one window. Sharing the loads saves about a third of the
 * time, so a window that is wider than this many times a path's own gains nothing. */
static const double WIDEST_WINDOW = 1.3;

/* The largest group that begins with the first of `left` paths. */
static bl_moving_paths next_group(const bl_tapped_path *paths, int left)
{
    bl_moving_paths group = {.count = 1, .delay = paths[0].first, .taps = paths[0].length};
    int shortest = paths[0].length;
    while (group.count < BL_MIN(left, BL_MOST_PATHS_TOGETHER)) {
        const bl_tapped_path *next = &paths[group.count];
        const int first = BL_MIN(group.delay, next->first);
        const int end = BL_MAX(group.delay + group.taps, next->first + next->length);
        shortest = BL_MIN(shortest, next->length);
        if (end - first > WIDEST_WINDOW * shortest)
            break;
        group = (bl_moving_paths){.count = group.count + 1, .delay = first, .taps = end - first};
    }
    return group;
}

static const float *take_weights(bl_arena *arena, const bl_moving_paths *group,
                                 const bl_tapped_path *paths)
{
    float *weights = BL_TAKE(arena, (size_t)group->count * (size_t)group->taps, float);
    if (!weights)
        return NULL;
    for (int p = 0; p < group->count; p++) {
        const int first = p * group->taps + paths[p].first - group->delay;
        for (int i = 0; i < paths[p].length; i++)
            weights[first + i] = (float)(sqrt(paths[p].path.power) * paths[p].weights[i]);
    }
    return weights;
}

bl_moving_paths *bl_path_groups_take(bl_arena *arena, const bl_delay_line *line, size_t *count)
{
    bl_moving_paths *groups = BL_TAKE(arena, (size_t)line->count, bl_moving_paths);
    if (!groups)
        return NULL;
    *count = 0;
    for (int done = 0; done < line->count;) {
        bl_moving_paths *group = &groups[(*count)++];
        *group = next_group(line->paths + done, line->count - done);
        group->weights = take_weights(arena, group, line->paths + done);
        done += group->count;
    }
    return arena->failed ? NULL : groups;
}
