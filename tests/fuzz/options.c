/* A scenario's bytes, down to every option's value. What is accepted must come back from its JSON.
 * The same bytes are then tried as a trace of `tunnel`, and as one of `fade`. */
#include "base/text.h"
#include "fuzz.h"
#include "input/scenario.h"
#include "input/sweep.h"
#include "network/control_trace.h"
#include "options/config.h"
#include "options/label.h"
#include "options/reader.h"
#include "options/table.h"
#include "options/writer.h"
#include "tunnel/trace_file.h"

#include <stdlib.h>

static void check_settings(const bl_sweep *sweep, const bl_settings *settings)
{
    bl_config config, again;
    bl_error error;
    char label[BL_MAX_NAME + 1];
    if (!bl_config_from_settings(&config, settings, &error) ||
        !bl_sweep_name(sweep, settings, &config, &error))
        return;
    bl_config_label(&config, label, sizeof label);
    json_t *json = bl_config_to_json(&config);
    if (!bl_config_from_json(&again, json, &error) ||
        !bl_config_same_link(&config, &again, &error)) {
        fprintf(stderr, "%s\n", error.text);
        abort();
    }
    json_decref(json);
}

static void check_sweep(const bl_settings *layer)
{
    bl_sweep sweep = {0};
    bl_settings settings = {0};
    bl_error error;
    if (bl_sweep_add_layer(&sweep, layer, &error) &&
        bl_settings_overlay(&settings, layer, &error) &&
        bl_sweep_apply(&sweep, bl_sweep_size(&sweep) - 1, &settings, &error))
        check_settings(&sweep, &settings);
    bl_settings_free(&settings);
    bl_sweep_free(&sweep);
}

static void check_control_traces(const uint8_t *data, size_t size)
{
    bl_trace traces[BL_QUANTITIES] = {0};
    bl_error error;
    char *text = bl_text_decode((const char *)data, size, &error);
    const bool is_read = text && bl_control_traces_parse(traces, text, "fuzz", 1e6, &error);
    for (bl_trace *trace = traces; trace < traces + BL_QUANTITIES; trace++) {
        if (is_read && trace->count)
            bl_trace_at(trace, 1);
        free(trace->rows);
    }
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, &bl_sweep_flags, NULL};
    bl_scenario scenario = {0};
    bl_error error;
    char *text = bl_text_decode((const char *)data, size, &error);
    if (text && bl_scenario_parse(&scenario, text, "fuzz.ini", tables, &error) &&
        (!scenario.count || bl_settings_overlay(&scenario.shared, scenario.sections[0], &error)))
        check_sweep(&scenario.shared);
    bl_trace trace = {0};
    if (text && bl_snr_trace_parse(&trace, text, "fuzz", NULL, &error))
        bl_trace_at(&trace, 1);
    free(trace.rows);
    bl_scenario_free(&scenario);
    free(text);
    check_control_traces(data, size);
    return 0;
}
