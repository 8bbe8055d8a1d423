#include "options/settings.h"

#include "base/text.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* What other simulators and the standards call our options. */
static const char *our_word_for(const char *name)
{
    static const char *const words[][2] = {{"target-bler", "target-fer"},
                                           {"target-per", "target-fer"},
                                           {"bler", "target-fer"},
                                           {"fer", "target-fer"},
                                           {"ber", "target-ber"},
                                           {"modulation", "mod"},
                                           {"constellation", "mod"},
                                           {"qam", "mod"},
                                           {"code-rate", "rate"},
                                           {"coding-rate", "rate"},
                                           {"coding", "code"},
                                           {"fec", "code"},
                                           {"esn0", "snr"},
                                           {"layers", "streams"},
                                           {"rank", "streams"},
                                           {"nt", "antennas"},
                                           {"nr", "antennas"},
                                           {"mimo", "antennas"},
                                           {"fft-size", "subcarriers"},
                                           {"nfft", "subcarriers"},
                                           {"cp", "cyclic-prefix"},
                                           {"scs", "subcarrier-spacing"},
                                           {"block-length", "frame-bits"},
                                           {"block-size", "frame-bits"},
                                           {"frame-length", "frame-bits"},
                                           {"trials", "frames"},
                                           {"blocks", "frames"},
                                           {"harq", "transmissions"},
                                           {"prb", "prbs"},
                                           {"rbs", "prbs"},
                                           {"equalizer", "receiver"},
                                           {"fs", "sample-rate"},
                                           {"samp-rate", "sample-rate"}};
    for (size_t i = 0; i < BL_COUNT(words); i++)
        if (bl_text_same_word(name, words[i][0]))
            return words[i][1];
    return name;
}

/* A name that was cut short, or has something added such as "-db", is nearer than its letters make
 * it. */
static int distance_between(const char *typed, const char *name)
{
    const size_t shorter = BL_MIN(strlen(typed), strlen(name));
    const bool one_begins_the_other = shorter > 2 && strncmp(typed, name, shorter) == 0;
    const int edits = bl_text_distance(typed, name);
    if (!one_begins_the_other)
        return edits;
    return BL_MIN(edits, strlen(typed) == shorter ? 1 : 2);
}

const bl_flag *bl_flag_find(const bl_flag_table *const *tables, const char *name,
                            const char *dashes, bl_error *error)
{
    const char *nearest = "help";
    int least = INT_MAX;
    for (; *tables; tables++)
        for (size_t i = 0; i < (*tables)->count; i++) {
            const bl_flag *flag = bl_flag_at(*tables, i);
            if (bl_text_same_word(name, flag->name))
                return flag;
            const int distance = distance_between(our_word_for(name), flag->name);
            if (distance < least) {
                least = distance;
                nearest = flag->name;
            }
        }
    bl_error_set(error, "unknown option '%s%.60s'; the nearest is '%s%s'", dashes, name, dashes,
                 nearest);
    return NULL;
}

bool bl_settings_put(bl_settings *settings, const bl_flag *flag, const char *value,
                     const char *origin, int layer, bl_error *error)
{
    const bl_setting *earlier = flag->repeats ? bl_settings_find(settings, flag->name) : NULL;
    bl_setting setting = {.flag = flag, .origin = strdup(origin), .layer = layer};
    if (asprintf(&setting.value, "%s%s%s", earlier ? earlier->value : "", earlier ? "\n" : "",
                 value) < 0)
        setting.value = NULL;
    bl_settings_drop(settings, flag->name);
    if (!setting.value || !setting.origin || settings->count == BL_MAX_SETTINGS) {
        free(setting.value);
        free(setting.origin);
        return bl_fail(error, "out of memory");
    }
    settings->items[settings->count++] = setting;
    return true;
}

bool bl_settings_overlay(bl_settings *settings, const bl_settings *over, bl_error *error)
{
    for (const bl_setting *s = over->items; s < over->items + over->count; s++) {
        if (!bl_settings_put(settings, s->flag, s->value, s->origin, s->layer, error))
            return false;
        settings->items[settings->count - 1].is_swept = s->is_swept;
    }
    return true;
}

const bl_setting *bl_settings_find(const bl_settings *settings, const char *name)
{
    for (int i = 0; i < settings->count; i++)
        if (strcmp(settings->items[i].flag->name, name) == 0)
            return &settings->items[i];
    return NULL;
}

const char *bl_settings_text(const bl_settings *settings, const char *name)
{
    const bl_setting *setting = bl_settings_find(settings, name);
    return setting ? setting->value : NULL;
}

void bl_settings_drop(bl_settings *settings, const char *name)
{
    bl_setting *setting = (bl_setting *)bl_settings_find(settings, name);
    if (!setting)
        return;
    free(setting->value);
    free(setting->origin);
    *setting = settings->items[--settings->count];
}

void bl_settings_free(bl_settings *settings)
{
    for (int i = 0; i < settings->count; i++) {
        free(settings->items[i].value);
        free(settings->items[i].origin);
    }
    settings->count = 0;
}

bool bl_setting_blame(const bl_setting *setting, bl_error *error)
{
    enum { SHOWN = 60 };
    if (!setting->flag->value && strcmp(setting->value, "true") == 0)
        return bl_fail_in(error, "%s", setting->origin);
    return bl_fail_in(error, "%s '%.*s%s'", setting->origin, SHOWN, setting->value,
                      strlen(setting->value) > SHOWN ? "..." : "");
}

bool bl_blame_either(const bl_settings *settings, const char *name, const char *other,
                     bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, name);
    if (!setting)
        setting = bl_settings_find(settings, other);
    return setting && bl_setting_blame(setting, error);
}
