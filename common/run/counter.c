#include "run/counter.h"

#include "base/error.h"
#include "link/batch.h"
#include "run/target.h"

enum { LEAST_FRAMES = 32, BATCH_BYTES = 8 << 20 };

static bl_point *current_point(bl_counter *counter, const bl_config **config)
{
    bl_result *running = counter->has_step ? &counter->step : &counter->result;
    const int index = bl_result_current(running);
    *config = &running->config;
    return index < running->count ? &running->points[index] : NULL;
}

/* Batches grow with the point, so that few frames are made in vain. */
bool bl_counter_next(bl_counter *counter, bl_batch *batch, bl_error *error)
{
    const bl_config *config;
    if (!current_point(counter, &config) && !bl_result_is_complete(&counter->result)) {
        bl_result_free(&counter->step);
        if (!(counter->has_step = bl_target_begin_step(&counter->result, &counter->step, error)))
            return false;
    }
    const bl_point *point = current_point(counter, &config);
    *batch = (bl_batch){0};
    if (!point)
        return true;
    const uint64_t done = point->tally.frames, left = bl_plan_frame_limit(&config->plan) - done;
    const uint64_t wanted = config->plan.frames ? left : BL_MAX(done / 2, LEAST_FRAMES);
    const uint64_t most = (uint64_t)bl_link_batch_frames(&config->link, BATCH_BYTES);
    *batch = (bl_batch){.snr_db = point->snr_db,
                        .first_frame = done,
                        .frames = (int)BL_MIN(BL_MIN(wanted, left), most)};
    return true;
}

bool bl_counter_add(bl_counter *counter, const uint32_t *errors, size_t frames, double seconds,
                    bl_error *error)
{
    const bl_config *config;
    bl_point *point = current_point(counter, &config);
    if (!point)
        return bl_fail(error, "no frames are wanted");
    for (size_t i = 0; i < frames; i++)
        if (errors[i] > config->link.format.frame_bits)
            return bl_fail(error,
                           "a frame has %u errors, but only %zu bits; set frame-bits to its length",
                           errors[i], config->link.format.frame_bits);
    for (size_t i = 0; i < frames; i++) {
        if (bl_point_rule(config, point) != BL_UNFINISHED)
            break;
        bl_tally_add(&point->tally, errors[i], 1);
    }
    point->seconds += seconds;
    return !counter->has_step || bl_target_take_step(&counter->result, &counter->step, error);
}

void bl_counter_free(bl_counter *counter)
{
    bl_result_free(&counter->result);
    bl_result_free(&counter->step);
    counter->has_step = false;
}
