#include "options/conflicts.h"

#include "base/text.h"
#include "options/table.h"

#include <string.h>

enum { LONGEST_WORD = 32 };

/* Takes the first word off the list. False if there is none. */
static bool next_word(const char **list, char word[LONGEST_WORD])
{
    if (!*list || !**list)
        return false;
    const int length = (int)strcspn(*list, " ");
    snprintf(word, LONGEST_WORD, "%.*s", length, *list);
    *list += length + ((*list)[length] == ' ');
    return true;
}

static int layer_of(const bl_settings *settings, const char *name)
{
    const bl_setting *setting = bl_settings_find(settings, name);
    return setting ? setting->layer : -1;
}

bool bl_settings_ask_for_motion(const bl_settings *settings)
{
    const bl_setting *fading = bl_settings_find(settings, "fading");
    if (fading)
        return bl_text_same_word(fading->value, "moving");
    return bl_settings_find(settings, "prbs") || bl_settings_find(settings, "transmissions") ||
           bl_settings_find(settings, "adapt") || bl_settings_find(settings, "snapshot-interval");
}

static bool is_need_met(const bl_option *option, const bl_settings *settings,
                        const bl_config *config)
{
    if (option->needs.unless_moving && (config->is_live || bl_settings_ask_for_motion(settings)))
        return true;
    if (option->needs.alternative && bl_settings_find(settings, option->needs.alternative))
        return true;
    const bl_option *needed = bl_option_named(option->needs.option);
    if (!bl_option_decides(needed))
        return bl_settings_find(settings, needed->flag.name);
    json_t *value = bl_option_value(needed, config);
    const char *text = value ? json_string_value(value) : "none", *values = option->needs.values;
    bool is_met = !values && strcmp(text, "none") != 0;
    for (char word[LONGEST_WORD]; next_word(&values, word);)
        is_met |= strcmp(word, text) == 0;
    json_decref(value);
    return is_met;
}

static bool settle_need(const bl_option *option, bl_settings *settings, const bl_config *config,
                        bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, option->flag.name);
    const char *needed = option->needs.option, *values = option->needs.values;
    if (!setting || !needed || is_need_met(option, settings, config) ||
        (option->needs.unless && bl_text_same_word(setting->value, option->needs.unless)))
        return true;
    const bl_setting *decider =
        bl_settings_find(settings, option->needs.unless_moving ? "fading" : needed);
    if (decider && (setting->layer < decider->layer || decider->is_swept)) {
        bl_settings_drop(settings, option->flag.name);
        return true;
    }
    bl_error_set(error, "this needs --%s%s", needed,
                 option->needs.unless_moving ? ", or --fading moving"
                 : !values && decider        ? " other than none"
                                             : "");
    if (option->needs.alternative)
        bl_text_append(error->text, sizeof error->text, " or --%s", option->needs.alternative);
    const char *joint = " ";
    for (char word[LONGEST_WORD]; next_word(&values, word);
         joint = strchr(values, ' ') ? ", " : " or ")
        bl_text_append(error->text, sizeof error->text, "%s%s", joint, word);
    return bl_setting_blame(setting, error);
}

static bool settle_exclusions(const char *name, const char *others, bool may_agree,
                              bl_settings *settings, bl_error *error)
{
    for (char other[LONGEST_WORD]; next_word(&others, other);) {
        const int ours = layer_of(settings, name), theirs = layer_of(settings, other);
        if (ours != theirs) {
            bl_settings_drop(settings, ours < theirs ? name : other);
        } else if (ours >= 0 && !may_agree) {
            bl_error_set(error, "give either this or --%s, not both", other);
            return bl_setting_blame(bl_settings_find(settings, name), error);
        }
    }
    return true;
}

bool bl_setting_is_off(const bl_setting *setting)
{
    const bl_option *option = bl_option_named(setting->flag->name);
    const char *values = option ? option->off : NULL;
    for (char word[LONGEST_WORD]; next_word(&values, word);)
        if (bl_text_same_word(setting->value, word))
            return true;
    return false;
}

/* Drops an option that the other has made pointless, if that one is swept or in a later layer. */
static void drop_dependant(bl_settings *settings, const char *name, const bl_setting *off)
{
    const bl_setting *dependant = bl_settings_find(settings, name);
    if (dependant && (dependant->layer < off->layer || off->is_swept))
        bl_settings_drop(settings, name);
}

static void turn_off(const bl_option *option, bl_settings *settings)
{
    const char *name = option->flag.name, *dependants = NULL;
    const bl_setting off = *bl_settings_find(settings, name);
    bl_settings_drop(settings, name);
    const bl_option *other;
    for (size_t i = 0; (other = bl_option_at(i)); i++)
        if (other->needs.option && strcmp(other->needs.option, name) == 0 &&
            !(other->needs.unless_moving && bl_settings_ask_for_motion(settings)))
            drop_dependant(settings, other->flag.name, &off);
    if (strcmp(name, "ofdm") == 0 || strcmp(name, "subcarriers") == 0)
        dependants = "ofdm subcarriers used-subcarriers cyclic-prefix subcarrier-spacing taps "
                     "tap-delays profile delay-spread feedback-group tx-array rx-array tx-spacing "
                     "rx-spacing tx-element rx-element motion-direction";
    for (char word[LONGEST_WORD]; next_word(&dependants, word);)
        drop_dependant(settings, word, &off);
}

bool bl_settle_conflicts(bl_settings *settings, const bl_config *config, bl_error *error)
{
    const bl_option *o;
    for (size_t i = 0; (o = bl_option_at(i)); i++) {
        const bl_setting *setting = bl_settings_find(settings, o->flag.name);
        if (setting && bl_setting_is_off(setting))
            turn_off(o, settings);
    }
    for (size_t i = 0; (o = bl_option_at(i)); i++)
        if (!settle_need(o, settings, config, error))
            return false;
    for (size_t i = 0; (o = bl_option_at(i)); i++)
        if (!settle_exclusions(o->flag.name, o->excludes, false, settings, error) ||
            !settle_exclusions(o->flag.name, o->overrides, true, settings, error))
            return false;
    return true;
}
