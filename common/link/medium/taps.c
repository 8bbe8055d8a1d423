#include "link/medium/taps.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

static bool has_tap_at(const bl_delay_line *line, int delay)
{
    for (const bl_tapped_path *p = line->paths; p < line->paths + line->count; p++)
        if (delay >= p->first && delay < p->first + p->length)
            return true;
    return false;
}

int bl_longest_tap(const bl_delay_line *line)
{
    int longest = 0;
    for (const bl_tapped_path *p = line->paths; p < line->paths + line->count; p++)
        longest = BL_MAX(longest, p->first + p->length - 1);
    return longest;
}

int bl_tap_count(const bl_delay_line *line, int skipped)
{
    int count = 0;
    for (int delay = bl_longest_tap(line); delay >= skipped; delay--)
        count += has_tap_at(line, delay);
    return count;
}

bl_taps bl_taps_take(bl_arena *arena, const bl_channel_model *channel, const bl_delay_line *line,
                     int skipped)
{
    const size_t count = (size_t)bl_tap_count(line, skipped);
    bl_taps t = {.line = line,
                 .entries = bl_channel_entries(channel),
                 .skipped = skipped,
                 .longest = bl_longest_tap(line) - skipped};
    int *delays = BL_TAKE(arena, count, int);
    t.tap_at = BL_TAKE(arena, (size_t)t.longest + 1, int);
    t.gains = BL_TAKE(arena, count * t.entries, bl_lanes);
    t.matrix = BL_TAKE(arena, t.entries, bl_lanes);
    if (arena->failed)
        return t;
    t.filter = (bl_filter){.rows = channel->rx_antennas,
                           .columns = channel->tx_antennas,
                           .delays = delays,
                           .gains = t.gains};
    for (int delay = 0; delay <= t.longest; delay++) {
        t.tap_at[delay] = t.filter.taps;
        if (has_tap_at(line, skipped + delay))
            delays[t.filter.taps++] = delay;
    }
    return t;
}

void bl_taps_set_gains(bl_taps *taps, const float complex *paths, const int *frames, int lanes)
{
    const bl_taps *t = taps;
    memset(t->gains, 0, (size_t)t->filter.taps * t->entries * sizeof *t->gains);
    for (size_t p = 0; p < (size_t)t->line->count; p++) {
        const bl_tapped_path *path = &t->line->paths[p];
        const int first = BL_MAX(t->skipped - path->first, 0);
        if (first >= path->length)
            continue;
        for (int lane = 0; lane < lanes; lane++)
            for (size_t e = 0; e < t->entries; e++)
                bl_lanes_set(&t->matrix[e], lane,
                             paths[(p * BL_LANES + (size_t)frames[lane]) * t->entries + e]);
        for (int i = first; i < path->length; i++) {
            bl_lanes *tap = t->gains + (size_t)t->tap_at[path->first + i - t->skipped] * t->entries;
            const float weight = (float)(sqrt(path->path.power) * path->weights[i]);
            for (size_t e = 0; e < t->entries; e++)
                bl_lanes_add(&tap[e], &t->matrix[e], weight, BL_LANES);
        }
    }
}
