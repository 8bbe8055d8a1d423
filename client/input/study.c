#include "input/study.h"

#include "base/log.h"
#include "base/text.h"
#include "input/sweep.h"
#include "options/conflicts.h"
#include "options/reader.h"
#include "options/table.h"
#include "options/writer.h"
#include "run/curves.h"

#include <stdlib.h>
#include <string.h>

static bl_result *find_curve(const bl_curves *curves, int count, const char *name)
{
    for (int i = 0; i < count; i++)
        if (strcmp(curves->items[i].config.name, name) == 0)
            return &curves->items[i];
    return NULL;
}

/* Curves of one recording share its matrices. */
static void keep_recording(bl_study *study, int index, float complex *matrices)
{
    const bl_channel_model *ours = &study->curves.items[index].config.link.channel;
    const size_t size = ours->recorded_count * bl_recorded_entries(ours) * sizeof *matrices;
    study->recordings[index] = matrices;
    if (matrices)
        for (int i = 0; i < index; i++) {
            const bl_channel_model *other = &study->curves.items[i].config.link.channel;
            if (other->recorded_count * bl_recorded_entries(other) * sizeof *matrices == size &&
                memcmp(study->recordings[i], matrices, size) == 0) {
                study->recordings[index] = study->recordings[i];
                free(matrices);
                return;
            }
        }
}

/* The curves of one section, or of the flags alone. */
typedef struct {
    int first; /* of its curves in the study */
    bl_sweep sweep;
    /* A sweep at one efficiency keeps the links that exist, and each only once. */
    json_t *links;    /* those kept so far, by their settings */
    json_t *left_out; /* a message for each of the others */
} section;

static bool has_efficiency(const bl_settings *settings)
{
    const bl_setting *efficiency = bl_settings_find(settings, "efficiency");
    return efficiency && !bl_setting_is_off(efficiency);
}

static void leave_out(section *part, const bl_settings *settings, const bl_error *cause)
{
    char values[4 * BL_MAX_NAME] = "";
    for (int i = 0; i < part->sweep.count; i++) {
        const bl_setting *s = bl_settings_find(settings, part->sweep.options[i].flag->name);
        if (s)
            bl_text_append(values, sizeof values, "%s%s %s", *values ? ", " : "", s->flag->name,
                           s->value);
    }
    json_array_append_new(part->left_out, json_sprintf("%s: %s", values, cause->text));
}

static bool is_new_link(section *part, const bl_config *config)
{
    json_t *settings = bl_config_to_json(config);
    char *key = json_dumps(settings, JSON_COMPACT);
    const bool is_new = !key || !json_object_get(part->links, key);
    json_object_set_new(part->links, key, json_null());
    json_decref(settings);
    free(key);
    return is_new;
}

/* Two combinations of a sweep are one curve where a value is pointless, as a rate is with no code.
 */
static bool add_curve(bl_study *study, section *part, const bl_settings *settings,
                      const bl_files *files, bl_error *error)
{
    const int index = study->curves.count;
    const bool selects = part->sweep.count && has_efficiency(settings);
    float complex *matrices = NULL;
    bl_config config = {0};
    bool ok = bl_config_from_files(&config, &matrices, settings, files, error);
    if (selects && config.has_conflict)
        leave_out(part, settings, error);
    if (selects && (config.has_conflict || (ok && !is_new_link(part, &config)))) {
        error->text[0] = 0;
        free(matrices);
        return true;
    }
    ok = ok && bl_sweep_name(&part->sweep, settings, &config, error);
    const bl_result *twin = ok ? find_curve(&study->curves, index, config.name) : NULL;
    const bl_setting *name = bl_settings_find(settings, "name");
    if (twin && twin < study->curves.items + part->first)
        ok = bl_fail(error, "%s: two curves are named '%s'", name ? name->origin : "--sweep",
                     config.name);
    if (ok && !twin && index == BL_MAX_CURVES)
        ok = bl_fail(error, "a run has at most %d curves", BL_MAX_CURVES);
    bl_result *result = ok && !twin ? bl_curves_add(&study->curves, error) : NULL;
    if (!result || !bl_result_init(result, &config, error)) {
        free(matrices);
        return ok && twin;
    }
    keep_recording(study, index, matrices);
    study->receiver_is_chosen |= bl_settings_find(settings, "receiver") != NULL;
    return true;
}

enum { LAYERS = 3 };

static bool add_combination(bl_study *study, section *part, const bl_settings *const layers[LAYERS],
                            int combination, const bl_files *files, bl_error *error)
{
    bl_settings settings = {0};
    bool ok = true;
    for (int i = 0; i < LAYERS; i++)
        ok = ok && bl_settings_overlay(&settings, layers[i], error);
    ok = ok && bl_sweep_apply(&part->sweep, combination, &settings, error) &&
         add_curve(study, part, &settings, files, error);
    bl_settings_free(&settings);
    return ok;
}

static bool add_section(bl_study *study, const bl_settings *const layers[LAYERS],
                        const bl_files *files, bl_error *error)
{
    section part = {.first = study->curves.count, .links = json_object(), .left_out = json_array()};
    bool ok = true;
    for (int i = 0; i < LAYERS; i++)
        ok = ok && bl_sweep_add_layer(&part.sweep, layers[i], error);
    for (int combination = 0; combination < bl_sweep_size(&part.sweep); combination++)
        ok = ok && add_combination(study, &part, layers, combination, files, error);
    for (size_t i = 0; i < json_array_size(part.left_out); i++)
        bl_log_once("warning: left out %s", json_string_value(json_array_get(part.left_out, i)));
    if (ok && study->curves.count == part.first)
        ok = bl_fail(
            error,
            "no combination of the sweep makes a link with that --efficiency; the first is %s",
            json_string_value(json_array_get(part.left_out, 0)));
    json_decref(part.links);
    json_decref(part.left_out);
    bl_sweep_free(&part.sweep);
    return ok;
}

bool bl_study_plan(bl_study *study, const bl_scenario *scenario, const bl_files *files,
                   const bl_settings *flags, bl_error *error)
{
    static const bl_settings none;
    bool ok = true;
    for (int i = 0; i < BL_MAX(scenario->count, 1); i++) {
        if (!ok)
            break;
        const bl_settings *layers[] = {&scenario->shared,
                                       scenario->count ? scenario->sections[i] : &none, flags};
        ok = add_section(study, layers, files, error);
        if (!ok && scenario->count > 1)
            bl_error_prefix(error, "[%.60s]", bl_settings_text(scenario->sections[i], "name"));
    }
    study->measured = study->curves.count;
    return ok;
}

static int kind_of(const char *name)
{
    static const char *const kinds[][5] = {
        {"snr", "ebn0", "target-ber", "target-fer", "target-throughput"},
        {"frames", "min-frame-errors", "precision", "max-frames", "max-seconds"},
        {"name"},
        {"shard"},
        {"limits"},
        {"channel-file", "paths"},
        {"channel-order", "channel-axes"},
        {"channel-keep-subcarriers"},
        {"channel-normalize"}};
    for (size_t kind = 0; kind < BL_COUNT(kinds); kind++)
        for (size_t i = 0; i < BL_COUNT(kinds[kind]); i++)
            if (kinds[kind][i] && strcmp(name, kinds[kind][i]) == 0)
                return (int)kind + 1;
    return 0;
}

static bool inherit(bl_settings *flags, const bl_config *earlier, bl_error *error)
{
    unsigned given = 0;
    for (int i = 0; i < flags->count; i++)
        if (bl_option_named(flags->items[i].flag->name))
            given |= 1u << kind_of(flags->items[i].flag->name);
    const bool has_target = bl_settings_find(flags, "target-ber") ||
                            bl_settings_find(flags, "target-fer") ||
                            bl_settings_find(flags, "target-throughput");
    if (has_target && !bl_plan_has_target(&earlier->plan))
        given |= 1u << kind_of("frames"); /* a point's rule would not suit a whole search */
    bl_settings stored = {0};
    json_t *config = bl_config_to_json(earlier);
    bool ok = bl_config_json_to_settings(config, &stored, error);
    for (const bl_setting *s = stored.items; s < stored.items + stored.count; s++) {
        if (!ok)
            break;
        if (!(given >> kind_of(s->flag->name) & 1))
            ok = bl_settings_put(flags, s->flag, s->value, s->origin, s->layer, error);
    }
    json_decref(config);
    bl_settings_free(&stored);
    return ok;
}

/* Options of the link, or a name, would be meant for one curve, and we cannot tell which. */
static bool check_shared(const bl_settings *flags, const bl_curves *earlier, bl_error *error)
{
    for (int i = 0; i < flags->count; i++) {
        const char *name = flags->items[i].flag->name;
        if (bl_option_named(name) && (!kind_of(name) || kind_of(name) == kind_of("name")))
            return bl_fail(error,
                           "it has %d curves; leave out --%s to continue them all, or give their "
                           "scenario or --sweep too",
                           earlier->count, name);
    }
    return true;
}

bool bl_study_plan_from(bl_study *study, const bl_curves *earlier, const bl_files *files,
                        const bl_settings *flags, bl_error *error)
{
    bool ok = earlier->count == 1 || check_shared(flags, earlier, error);
    for (const bl_result *old = earlier->items; old < earlier->items + earlier->count; old++) {
        if (!ok)
            break;
        bl_settings settings = {0};
        ok = bl_settings_overlay(&settings, flags, error) &&
             inherit(&settings, &old->config, error) &&
             add_curve(study, &(section){.first = study->curves.count}, &settings, files, error);
        if (ok)
            study->curves.items[study->curves.count - 1].config.swept = old->config.swept;
        bl_settings_free(&settings);
    }
    study->measured = study->curves.count;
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
    for (int i = BL_MAX_CURVES; i--;) {
        int first = 0;
        while (study->recordings[first] != study->recordings[i])
            first++;
        if (first == i)
            free(study->recordings[i]);
    }
}
