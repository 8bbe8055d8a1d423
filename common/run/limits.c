#include "run/limits.h"

#include <math.h>

static const double DEVIATIONS = 1.96; /* on each side of a 95% interval */

static bl_estimate exactly(double value)
{
    return (bl_estimate){.value = value, .low = value, .high = value};
}

static void find_limits(const bl_gains *gains, bl_allocation allocation, double bits,
                        bl_point *point)
{
    const double snr = pow(10, point->snr_db / 10), frames = (double)gains->frames;
    bl_tally outages = {0};
    bl_moments capacities = {0};
    for (size_t frame = 0; frame < gains->frames; frame++) {
        const double capacity = bl_frame_capacity(gains, frame, allocation, snr);
        bl_tally_add(&outages, capacity < bits, 1);
        capacities.sum += capacity;
        capacities.squares += capacity * capacity;
    }
    const double mean = capacities.sum / frames;
    const double margin =
        DEVIATIONS * sqrt(fmax(capacities.squares / frames - mean * mean, 0) / frames);
    point->outage[allocation] = gains->is_whole ? exactly((double)outages.frame_errors / frames)
                                                : bl_tally_fer(&outages, 1);
    point->capacity[allocation] =
        gains->is_whole ? exactly(mean)
                        : (bl_estimate){.value = mean, .low = mean - margin, .high = mean + margin};
}

/* The interval comes from the spread in the number of draws that are in outage. It is all NaN if
 * too few would be. */
static bl_estimate find_outage_snr(const bl_gains *gains, bl_allocation allocation, double bits,
                                   double probability)
{
    const double least_outages = 10, expected = probability * (double)gains->frames;
    if (!gains->is_whole && expected < least_outages)
        return exactly(NAN);
    const double margin = gains->is_whole ? 0 : DEVIATIONS * sqrt(expected * (1 - probability));
    return (bl_estimate){
        .value = bl_outage_snr_db(gains, allocation, bits, (size_t)expected),
        .low = bl_outage_snr_db(gains, allocation, bits, (size_t)(expected + margin)),
        .high = bl_outage_snr_db(gains, allocation, bits, (size_t)(expected - margin))};
}

bool bl_result_add_limits(bl_result *result, const bl_kernels *kernels,
                          const float complex *recording, bl_error *error)
{
    const bl_plan *plan = &result->config.plan;
    if (!bl_config_has_limits(&result->config))
        return true;
    bl_arena arena = {0};
    const double bits = bl_format_efficiency(&result->config.link.format);
    const bl_gains gains = (bl_link_adapts(&result->config.link)
                                ? bl_gains_draw_for_mean
                                : bl_gains_draw)(&arena, kernels, &result->config.link, recording);
    if (arena.failed) {
        bl_arena_release(&arena);
        return bl_fail(error, "--limits: out of memory");
    }
    for (bl_allocation allocation = 0; allocation < BL_ALLOCATIONS; allocation++) {
        for (int i = 0; i < result->count; i++) {
            find_limits(&gains, allocation, bits, &result->points[i]);
            result->points[i].has_limits = true;
        }
        result->outage_snr_db[allocation] =
            plan->target_fer > 0 ? find_outage_snr(&gains, allocation, bits, plan->target_fer)
                                 : exactly(NAN);
    }
    result->limit_frames = gains.frames;
    bl_arena_release(&arena);
    return true;
}
