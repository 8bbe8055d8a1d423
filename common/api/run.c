#include "api/beamlink/beamlink.h"

#include "api/host.h"
#include "base/log.h"
#include "link/batch.h"
#include "options/settings.h"
#include "run/counter.h"
#include "run/embedded.h"
#include "run/limits.h"
#include "run/result_json.h"
#include "run/target.h"

#include <math.h>
#include <stdlib.h>

struct beamlink_run {
    bl_settings settings;
    bl_error error;
    json_t *result;
    char *text;
    bl_counter counter; /* of the user's own chain */
    bool is_counting;
    double asked_at;
};

const char *beamlink_version(void)
{
    return BL_VERSION;
}

beamlink_run *beamlink_run_create(void)
{
    return calloc(1, sizeof(beamlink_run));
}

static void set_result(beamlink_run *run, json_t *result)
{
    json_decref(run->result);
    free(run->text);
    run->result = result;
    run->text = result ? json_dumps(result, JSON_INDENT(1)) : NULL;
}

void beamlink_run_destroy(beamlink_run *run)
{
    if (!run)
        return;
    set_result(run, NULL);
    bl_counter_free(&run->counter);
    bl_settings_free(&run->settings);
    free(run);
}

int beamlink_run_set(beamlink_run *run, const char *name, const char *value)
{
    return bl_api_set(&run->settings, name, value, &run->error);
}

static bool search(const bl_embedded *options, bl_result *result, bl_error *error)
{
    bool ok = true;
    while (ok && !bl_result_is_complete(result)) {
        bl_result part;
        ok = bl_target_begin_step(result, &part, error) && bl_embedded_run(options, &part, error) &&
             bl_target_take_step(result, &part, error);
        bl_result_free(&part);
    }
    return ok;
}

static bool measure(beamlink_run *run, int threads, bl_result *result)
{
    bl_error *error = &run->error;
    const bl_embedded options = {.kernels = bl_start_kernels(error),
                                 .threads = threads > 0 ? threads : bl_core_count()};
    bl_config config;
    return options.kernels && bl_api_configure(&config, &run->settings, error) &&
           bl_result_init(result, &config, error) &&
           (bl_plan_has_target(&config.plan) ? search : bl_embedded_run)(&options, result, error) &&
           bl_result_add_limits(result, options.kernels, NULL, error);
}

int beamlink_run_execute(beamlink_run *run, int threads)
{
    const locale_t hosts = bl_enter_c_locale();
    bl_result result = {0};
    const bool ok = measure(run, threads, &result);
    set_result(run, ok ? bl_result_to_json(&result) : NULL);
    bl_result_free(&result);
    bl_leave_c_locale(hosts);
    return ok ? 0 : -1;
}

static bool start_counting(beamlink_run *run)
{
    bl_config config;
    bl_counter_free(&run->counter);
    if (!bl_api_configure(&config, &run->settings, &run->error))
        return false;
    config.chain = BL_OWN_CHAIN;
    if (config.link.sampling != BL_DIRECT || config.link.detection.counting || config.plan.shards ||
        config.plan.wants_limits)
        return bl_fail(
            &run->error,
            "sampling, count-ops, shard and limits do not apply to a chain of one's own");
    if (bl_link_has_drops(&config.link))
        return bl_fail(&run->error, "a chain of one's own is counted in independent frames, so not "
                                    "with transmissions, adapt or fading that moves");
    return run->is_counting = bl_result_init(&run->counter.result, &config, &run->error);
}

int beamlink_run_next(beamlink_run *run, double *snr_db)
{
    const locale_t hosts = bl_enter_c_locale();
    bl_batch batch = {0};
    const bool ok = (run->is_counting || start_counting(run)) &&
                    bl_counter_next(&run->counter, &batch, &run->error);
    set_result(run, ok ? bl_result_to_json(&run->counter.result) : NULL);
    bl_leave_c_locale(hosts);
    run->is_counting = batch.frames > 0;
    run->asked_at = bl_now();
    *snr_db = batch.snr_db;
    return ok ? batch.frames : -1;
}

int beamlink_run_add(beamlink_run *run, const uint32_t *bit_errors, size_t frames)
{
    const bool ok =
        (run->asked_at > 0 || bl_fail(&run->error, "beamlink_run_next must come first")) &&
        bl_counter_add(&run->counter, bit_errors, frames, bl_now() - run->asked_at, &run->error);
    if (ok)
        run->asked_at = 0;
    return ok ? 0 : -1;
}

int beamlink_run_points(const beamlink_run *run)
{
    return (int)json_array_size(json_object_get(run->result, "points"));
}

double beamlink_run_value(const beamlink_run *run, int point, const char *field)
{
    const json_t *points = json_object_get(run->result, "points");
    const json_t *value = json_object_get(json_array_get(points, (size_t)point), field);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *beamlink_run_json(const beamlink_run *run)
{
    return run->text;
}

const char *beamlink_run_error(const beamlink_run *run)
{
    return run->error.text;
}
