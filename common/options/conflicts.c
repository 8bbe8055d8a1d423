/* Options that exclude or need each other, as their rows in the table say. */
#include "options/table.h"

#include "base/text.h"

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

static bool is_need_met(const bl_option *option, const bl_settings *settings,
                        const bl_config *config)
{
    const bl_option *needed = bl_option_at(0);
    for (size_t i = 1; strcmp(needed->flag.name, option->needs.option) != 0; i++)
        needed = bl_option_at(i);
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
    const bl_setting *decider = bl_settings_find(settings, needed);
    if (decider && (setting->layer < decider->layer || decider->is_swept)) {
        bl_settings_drop(settings, option->flag.name);
        return true;
    }
    bl_error_set(error, "this needs --%s%s", needed, !values && decider ? " other than none" : "");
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

bool bl_settle_conflicts(bl_settings *settings, const bl_config *config, bl_error *error)
{
    const bl_option *o;
    for (size_t i = 0; (o = bl_option_at(i)); i++)
        if (!settle_need(o, settings, config, error))
            return false;
    for (size_t i = 0; (o = bl_option_at(i)); i++)
        if (!settle_exclusions(o->flag.name, o->excludes, false, settings, error) ||
            !settle_exclusions(o->flag.name, o->overrides, true, settings, error))
            return false;
    return true;
}
