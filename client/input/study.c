#include "input/study.h"

#include "input/files.h"

#include <stdlib.h>
#include <string.h>

static bl_result *find_curve(const bl_curves *curves, int count, const char *name)
{
    for (int i = 0; i < count; i++)
        if (strcmp(curves->items[i].config.name, name) == 0)
            return &curves->items[i];
    return NULL;
}

bool bl_study_plan(bl_study *study, const bl_scenario *scenario, const char *scenario_path,
                   const bl_settings *flags, bl_error *error)
{
    bool ok = true;
    for (int i = 0; ok && i < BL_MAX(scenario->count, 1); i++) {
        bl_settings settings = {0};
        bl_config config;
        bl_result *result;
        ok =
            bl_settings_overlay(&settings, &scenario->shared, error) &&
            (!scenario->count || bl_settings_overlay(&settings, scenario->sections[i], error)) &&
            bl_settings_overlay(&settings, flags, error) &&
            bl_config_from_files(&config, &study->recordings[i], &settings, scenario_path, error) &&
            (!find_curve(&study->curves, i, config.name) ||
             bl_fail(error, "%s: two curves are named '%s'",
                     bl_settings_find(&settings, "name")->origin, config.name)) &&
            (result = bl_curves_add(&study->curves, error)) &&
            bl_result_init(result, &config, error);
        study->receiver_is_chosen |= bl_settings_find(&settings, "receiver") != NULL;
        if (!ok && scenario->count > 1)
            bl_error_prefix(error, "[%.60s]", bl_settings_text(scenario->sections[i], "name"));
        bl_settings_free(&settings);
    }
    study->measured = study->curves.count;
    return ok;
}

static int kind_of(const char *name)
{
    static const char *const kinds[][5] = {
        {"snr", "ebn0"},
        {"frames", "min-frame-errors", "precision", "max-frames", "max-seconds"},
        {"name"},
        {"shard"},
        {"channel-file"},
        {"channel-order"},
        {"channel-normalize"}};
    for (size_t kind = 0; kind < BL_COUNT(kinds); kind++)
        for (size_t i = 0; i < BL_COUNT(kinds[kind]) && kinds[kind][i]; i++)
            if (strcmp(name, kinds[kind][i]) == 0)
                return (int)kind + 1;
    return 0;
}

bool bl_study_inherit(bl_settings *flags, const bl_curves *earlier, bl_error *error)
{
    const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, NULL};
    if (earlier->count != 1)
        return !earlier->count ||
               bl_fail(error, "it has %d curves; give their scenario too", earlier->count);
    bl_error ignored;
    unsigned given = 0;
    for (int i = 0; i < flags->count; i++)
        if (bl_flag_find(tables, flags->items[i].flag->name, "", &ignored))
            given |= 1u << kind_of(flags->items[i].flag->name);
    bl_settings stored = {0};
    json_t *config = bl_config_to_json(&earlier->items[0].config);
    bool ok = bl_config_json_to_settings(config, &stored, error);
    for (const bl_setting *s = stored.items; ok && s < stored.items + stored.count; s++)
        if (!(given >> kind_of(s->flag->name) & 1))
            ok = bl_settings_put(flags, s->flag, s->value, s->origin, s->layer, error);
    json_decref(config);
    bl_settings_free(&stored);
    return ok;
}

bool bl_study_resume(bl_study *study, const bl_curves *earlier, bl_error *error)
{
    const bool only_one = study->measured == 1 && earlier->count == 1;
    int matched = 0;
    for (const bl_result *old = earlier->items; old < earlier->items + earlier->count; old++) {
        bl_result *ours = only_one ? study->curves.items
                                   : find_curve(&study->curves, study->measured, old->config.name);
        matched += ours != NULL;
        if (ours && !bl_result_resume(ours, old, error))
            return only_one ? false : bl_fail_in(error, "curve '%s'", old->config.name);
        if (!ours &&
            (!(ours = bl_curves_add(&study->curves, error)) || !bl_result_copy(ours, old, error)))
            return false;
    }
    return matched || !earlier->count ||
           bl_fail(error, "none of its curves has the name of one of ours");
}

void bl_study_free(bl_study *study)
{
    bl_curves_free(&study->curves);
    for (int i = 0; i < BL_MAX_CURVES; i++)
        free(study->recordings[i]);
}
