#include "options/reader.h"

#include "options/conflicts.h"
#include "options/rules.h"
#include "options/table.h"

#include <string.h>

static bool read_options(bool deciders, const bl_settings *settings, bl_config *config,
                         bl_error *error)
{
    for (size_t i = 0; bl_option_at(i); i++) {
        const bl_option *option = bl_option_at(i);
        if (bl_option_decides(option) == deciders &&
            !bl_option_read(option, settings, config, error))
            return false;
    }
    return true;
}

/* Reads each option by itself, and drops the pointless ones from the settings. */
static bool read_rows(bl_config *config, bl_settings *settings, bool is_live, bl_error *error)
{
    memset(config, 0, sizeof *config);
    config->is_live = is_live;
    return bl_prepare_slot(settings, error) && bl_prepare_speed(settings, error) &&
           read_options(true, settings, config, error) &&
           bl_settle_conflicts(settings, config, error) &&
           read_options(false, settings, config, error);
}

static bool read_config(bl_config *config, const bl_settings *settings, bool is_live,
                        bl_error *error)
{
    bl_settings settled = {0};
    const bool is_read = bl_settings_overlay(&settled, settings, error) &&
                         read_rows(config, &settled, is_live, error);
    config->has_conflict = is_read && !bl_resolve_link(config, &settled, error);
    const bool ok = is_read && !config->has_conflict && bl_resolve_plan(config, &settled, error);
    bl_settings_free(&settled);
    return ok;
}

bool bl_config_from_settings(bl_config *config, const bl_settings *settings, bl_error *error)
{
    return read_config(config, settings, false, error);
}

bool bl_live_config_from_settings(bl_config *config, const bl_settings *settings, bl_error *error)
{
    return read_config(config, settings, true, error);
}

static bool copy_channel_settings(bl_settings *to, const bl_settings *from, bl_error *error)
{
    for (const bl_setting *s = from->items; s < from->items + from->count; s++) {
        const bl_option *option = bl_option_named(s->flag->name);
        if (option && option->is_of_channel &&
            !bl_settings_put(to, s->flag, s->value, s->origin, s->layer, error))
            return false;
    }
    return true;
}

bool bl_channel_from_settings(bl_channel_model *channel, uint64_t *seed,
                              const bl_settings *settings, double sample_rate, bl_error *error)
{
    bl_settings own = {0};
    bl_config fields; /* the rows know their fields by their places in this */
    const bool ok = copy_channel_settings(&own, settings, error) &&
                    read_rows(&fields, &own, true, error) &&
                    bl_resolve_arrays(&fields.link.channel, &own, error) &&
                    bl_resolve_channel(&fields.link.channel, &own, error) &&
                    bl_check_paths(&fields.link.channel, sample_rate, &own, error);
    bl_settings_free(&own);
    if (ok) {
        *channel = fields.link.channel;
        *seed = fields.link.seed;
    }
    return ok;
}

bool bl_config_json_to_settings(const json_t *object, bl_settings *settings, bl_error *error)
{
    if (!json_is_object(object))
        return bl_fail(error, "'config' is not an object");
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)object, key, value) {
        char text[BL_LONGEST_VALUE];
        bl_value_to_text(value, text, sizeof text);
        if (!bl_config_setting(settings, key, text, error))
            return false;
    }
    return true;
}

bool bl_config_from_json(bl_config *config, const json_t *object, bl_error *error)
{
    bl_settings settings = {0};
    const bool ok = bl_config_json_to_settings(object, &settings, error) &&
                    bl_config_from_settings(config, &settings, error);
    bl_settings_free(&settings);
    return ok;
}

bool bl_config_check_chain(const bl_config *config, bl_error *error)
{
    return config->chain == BL_OUR_CHAIN ||
           bl_fail(
               error,
               "chain 'own': these counts come from a user's own chain, which we cannot continue");
}

bool bl_config_settle(bl_settings *settings, bl_error *error)
{
    bl_config config = {0};
    return bl_prepare_slot(settings, error) && bl_prepare_speed(settings, error) &&
           read_options(true, settings, &config, error) &&
           bl_settle_conflicts(settings, &config, error);
}
