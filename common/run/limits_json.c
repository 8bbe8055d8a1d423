#include "run/limits_json.h"

#include "base/json.h"
#include "options/label.h"

#include <math.h>
#include <stdio.h>

const char *const bl_allocation_suffixes[BL_ALLOCATIONS] = {"", "_waterfilling"};

/* The endings of the keys of an estimate's value, and of the two ends of its interval. */
typedef const char *const endings[3];
static endings PLAIN = {"", "_low", "_high"}, DECIBELS = {"_snr_db", "_snr_low", "_snr_high"};

static void write_estimate(json_t *object, const char *name, bl_allocation allocation, endings ends,
                           bl_estimate estimate)
{
    const double values[] = {estimate.value, estimate.low, estimate.high};
    for (size_t i = 0; i < BL_COUNT(values); i++) {
        char key[64];
        snprintf(key, sizeof key, "%s%s%s", name, bl_allocation_suffixes[allocation], ends[i]);
        json_object_set_new(object, key, isfinite(values[i]) ? json_real(values[i]) : json_null());
    }
}

static bl_estimate read_estimate(const json_t *object, const char *name, bl_allocation allocation,
                                 endings ends)
{
    double values[3];
    for (size_t i = 0; i < BL_COUNT(values); i++) {
        char key[64];
        snprintf(key, sizeof key, "%s%s%s", name, bl_allocation_suffixes[allocation], ends[i]);
        values[i] = bl_number(object, key);
    }
    return (bl_estimate){.value = values[0], .low = values[1], .high = values[2]};
}

void bl_limits_to_json(const bl_result *result, json_t *object)
{
    if (!bl_config_has_limits(&result->config) || !result->limit_frames)
        return;
    char channel[BL_MAX_NAME + 1];
    bl_config_describe_channel(&result->config, channel, sizeof channel);
    json_object_set_new(
        object, "limits",
        json_pack("{ss sI}", "channel", channel, "frames", (json_int_t)result->limit_frames));
    for (bl_allocation allocation = 0; allocation < BL_ALLOCATIONS; allocation++) {
        if (result->config.plan.target_fer > 0)
            write_estimate(json_object_get(object, "target"), "outage", allocation, DECIBELS,
                           result->outage_snr_db[allocation]);
        for (size_t i = 0; i < (size_t)result->count; i++) {
            json_t *point = json_array_get(json_object_get(object, "points"), i);
            if (!result->points[i].has_limits)
                continue;
            if (!bl_link_adapts(&result->config.link))
                write_estimate(point, "outage", allocation, PLAIN,
                               result->points[i].outage[allocation]);
            write_estimate(point, "capacity", allocation, PLAIN,
                           result->points[i].capacity[allocation]);
        }
    }
}

void bl_limits_from_json(bl_result *result, const json_t *object)
{
    const json_t *points = json_object_get(object, "points");
    const double frames = bl_number(json_object_get(object, "limits"), "frames");
    if (!(frames >= 1 && frames <= UINT32_MAX))
        return;
    result->limit_frames = (size_t)frames;
    for (bl_allocation allocation = 0; allocation < BL_ALLOCATIONS; allocation++) {
        result->outage_snr_db[allocation] =
            read_estimate(json_object_get(object, "target"), "outage", allocation, DECIBELS);
        for (size_t i = 0; i < json_array_size(points); i++) {
            const json_t *stored = json_array_get(points, i);
            bl_point *point = bl_result_point(result, bl_number(stored, "snr_db"));
            if (!point || !json_object_get(stored, "capacity"))
                continue;
            point->has_limits = true;
            point->outage[allocation] = read_estimate(stored, "outage", allocation, PLAIN);
            point->capacity[allocation] = read_estimate(stored, "capacity", allocation, PLAIN);
        }
    }
}
