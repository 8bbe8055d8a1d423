#include "api/beamlink/beamlink.h"

#include "api/lapack.h"
#include "run/embedded.h"
#include "run/format.h"
#include "run/target.h"

#include <locale.h>
#include <math.h>
#include <stdlib.h>

struct beamlink_run {
    bl_settings settings;
    bl_error error;
    json_t *result;
    char *text;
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
    bl_settings_free(&run->settings);
    free(run);
}

/* Numbers are read and written with a decimal point, whatever the host's locale. Only the calling
 * thread is switched, and our own threads handle no text. */
static locale_t enter_c_locale(void)
{
    const locale_t c = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return c ? uselocale(c) : (locale_t)0;
}

static void leave_c_locale(locale_t hosts)
{
    if (hosts)
        freelocale(uselocale(hosts));
}

int beamlink_run_set(beamlink_run *run, const char *name, const char *value)
{
    const locale_t hosts = enter_c_locale();
    const bool ok = bl_config_setting(&run->settings, name, value, &run->error);
    leave_c_locale(hosts);
    return ok ? 0 : -1;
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
    return options.kernels &&
           (!bl_settings_find(&run->settings, "precoder") || bl_load_lapack(error)) &&
           bl_config_from_settings(&config, &run->settings, error) &&
           ((!*config.channel_file && config.link.channel.fading != BL_RECORDED) ||
            bl_fail(error, "the library does not read a channel-file")) &&
           (config.link.sampling == BL_DIRECT || bl_load_lapack(error)) &&
           bl_result_init(result, &config, error) &&
           (bl_plan_has_target(&config.plan) ? search : bl_embedded_run)(&options, result, error);
}

int beamlink_run_execute(beamlink_run *run, int threads)
{
    const locale_t hosts = enter_c_locale();
    bl_result result = {0};
    const bool ok = measure(run, threads, &result);
    set_result(run, ok ? bl_result_to_json(&result) : NULL);
    bl_result_free(&result);
    leave_c_locale(hosts);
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
