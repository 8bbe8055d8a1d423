/* A scenario's bytes, down to every option's value. What is accepted must come back from its JSON.
 */
#include "base/text.h"
#include "fuzz.h"
#include "input/scenario.h"
#include "options/config.h"

#include <stdlib.h>

static void check_settings(const bl_settings *settings)
{
    bl_config config, again;
    bl_error error;
    char label[BL_MAX_NAME + 1];
    if (!bl_config_from_settings(&config, settings, &error))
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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, NULL};
    bl_scenario scenario = {0};
    bl_error error;
    char *text = bl_text_decode((const char *)data, size, &error);
    if (text && bl_scenario_parse(&scenario, text, "fuzz.ini", tables, &error) &&
        (!scenario.count || bl_settings_overlay(&scenario.shared, scenario.sections[0], &error)))
        check_settings(&scenario.shared);
    bl_scenario_free(&scenario);
    free(text);
    return 0;
}
