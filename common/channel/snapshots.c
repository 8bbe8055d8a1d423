#include "channel/snapshots.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

enum { KNOTS = 4 }; /* of a cubic */

/* The snapshots that make up the channel at one step, and their shares. */
typedef struct {
    int64_t first;
    int count;
    float shares[KNOTS];
} mixture;

/* Where a time lies among the snapshots, counting from 0. */
static double place_at(const bl_channel_model *model, double seconds)
{
    const double last = (double)model->recorded_count - 1;
    return last > 0 ? fabs(remainder(seconds / model->snapshot_interval, 2 * last)) : 0;
}

/* Lagrange's polynomial through the four nearest snapshots, or through all if there are fewer. */
static mixture mixture_at(const bl_channel_model *model, double place)
{
    mixture m = {.count = (int)BL_MIN(model->recorded_count, KNOTS)};
    m.first = BL_MAX(BL_MIN((int64_t)place - 1, (int64_t)model->recorded_count - m.count), 0);
    for (int i = 0; i < m.count; i++) {
        double share = 1;
        for (int k = 0; k < m.count; k++)
            share *= k == i ? 1 : (place - (double)(m.first + k)) / (i - k);
        m.shares[i] = (float)share;
    }
    return m;
}

/* The way there and back turns at an end, so no place is further from the middle time's than half
 * of the span. */
bl_snapshot_range bl_snapshots_between(const bl_channel_model *model, double from_seconds,
                                       double to_seconds)
{
    const double middle = place_at(model, (from_seconds + to_seconds) / 2),
                 reach = (to_seconds - from_seconds) / 2 / model->snapshot_interval + KNOTS;
    const double first = fmax(floor(middle - reach), 0),
                 end = fmin(ceil(middle + reach), (double)model->recorded_count);
    return (bl_snapshot_range){.first = (int64_t)first, .count = (size_t)(end - first)};
}

/* Where one snapshot goes: its share in each of the steps. */
typedef struct {
    int steps;
    float shares[BL_LANES];
    float complex *taps;
} destination;

/* Adds some entries of one path's gains, which have this delay, to the taps. */
static void add_gains(const bl_delay_line *line, const destination *to, const float complex *gains,
                      size_t entries, size_t first, size_t count, double seconds)
{
    const bl_tapped_path path = bl_delay_line_place(line, seconds);
    for (int i = 0; i < BL_MIN(path.length, line->count - path.first); i++)
        for (size_t step = 0; step < (size_t)to->steps; step++) {
            const float weight = (float)path.weights[i] * to->shares[step];
            float complex *tap = to->taps + ((size_t)(path.first + i) * BL_LANES + step) * entries;
            if (weight != 0)
                for (size_t e = first; e < first + count; e++)
                    tap[e] += weight * gains[e];
        }
}

static bool has_gain(const float complex *gains, size_t count)
{
    while (count && gains[count - 1] == 0)
        count--;
    return count > 0;
}

static void add_snapshot(const bl_channel_model *model, const bl_delay_line *line,
                         const float complex *snapshot, const destination *to)
{
    const size_t entries = bl_channel_entries(model), delays = (size_t)model->recorded_delays,
                 sharing = entries / delays;
    for (int p = 0; p < model->recorded_paths; p++, snapshot += entries + delays)
        for (size_t d = 0; d < delays; d++)
            if (has_gain(snapshot + d * sharing, sharing))
                add_gains(line, to, snapshot, entries, d * sharing, sharing,
                          crealf(snapshot[entries + d]));
}

/* Placing a snapshot's paths takes longest, so each is placed once for all the steps that it has a
 * share in. It is taken when the first of those comes up. */
static void add_once(const bl_channel_model *model, const bl_delay_line *line,
                     bl_fading_source source, const mixture *mixtures, int step, int64_t snapshot,
                     destination to)
{
    for (int other = 0; other < to.steps; other++) {
        const int64_t knot = snapshot - mixtures[other].first;
        const bool has_it = knot >= 0 && knot < mixtures[other].count;
        if (has_it && other < step)
            return;
        to.shares[other] = has_it ? mixtures[other].shares[knot] : 0;
    }
    add_snapshot(model, line, bl_recorded_frame(model, source, snapshot), &to);
}

void bl_snapshots_draw(const bl_channel_model *model, const bl_delay_line *line,
                       bl_fading_source source, bl_instants when, double age_seconds,
                       float complex *taps)
{
    const size_t entries = bl_channel_entries(model);
    for (size_t tap = 0; tap < (size_t)line->count; tap++)
        memset(taps + tap * BL_LANES * entries, 0, (size_t)when.count * entries * sizeof *taps);
    for (int step = 0; step < when.count; step++) {
        if (bl_channel_is_timed(model))
            break;
        const destination own = {.steps = 1, .shares = {1}, .taps = taps + (size_t)step * entries};
        add_snapshot(model, line, bl_recorded_frame(model, source, when.first + step), &own);
    }
    if (!bl_channel_is_timed(model))
        return;

    mixture mixtures[BL_LANES];
    for (int step = 0; step < when.count; step++)
        mixtures[step] = mixture_at(
            model, place_at(model, (double)(when.first + step) * when.step_seconds - age_seconds));
    for (int step = 0; step < when.count; step++)
        for (int knot = 0; knot < mixtures[step].count; knot++)
            add_once(model, line, source, mixtures, step, mixtures[step].first + knot,
                     (destination){.steps = when.count, .taps = taps});
}
