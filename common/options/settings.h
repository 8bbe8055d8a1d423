/* Options as text, wherever they came from: flags, a scenario, a result file or the wire. */
#pragma once

#include "base/error.h"
#include "options/topic.h"

#include <stddef.h>

typedef struct {
    const char *name;
    /* A placeholder for the help, or NULL for a switch. One in brackets may be left out. */
    const char *value;
    const char *help;
    bl_help_topic topic;
    bool repeats; /* every value counts; a setting has them on a line each */
} bl_flag;

/* The flags that something accepts. An entry may be any struct that starts with a bl_flag. */
typedef struct {
    const char *title;
    const void *entries;
    size_t count, entry_size;
} bl_flag_table;

#define BL_FLAG_TABLE(title, entries)                                                              \
    {                                                                                              \
        title, entries, BL_COUNT(entries), sizeof(entries)[0]                                      \
    }

/* The flag of this number in the table. */
static inline const bl_flag *bl_flag_at(const bl_flag_table *table, size_t index)
{
    return (const bl_flag *)((const char *)table->entries + index * table->entry_size);
}

/* Looks through tables that end with NULL. Case does not matter, and _ may stand for -. If the name
 * is unknown, the error names the nearest known one, with `dashes` in front. */
const bl_flag *bl_flag_find(const bl_flag_table *const *tables, const char *name,
                            const char *dashes, bl_error *error);

typedef struct {
    const bl_flag *flag;
    char *value;
    char *origin; /* how a message names it: "--snr", or "a.ini line 3: snr" */
    int layer;    /* a later layer overrides an earlier one */
    bool is_swept;
} bl_setting;

enum { BL_MAX_SETTINGS = 128 };

/* Starts as {0}. */
typedef struct {
    bl_setting items[BL_MAX_SETTINGS];
    int count;
} bl_settings;

/* Copies the text, and replaces any setting of the same flag, unless that repeats. */
bool bl_settings_put(bl_settings *settings, const bl_flag *flag, const char *value,
                     const char *origin, int layer, bl_error *error);

/* Puts a copy of each setting of `over` in, as bl_settings_put does. */
bool bl_settings_overlay(bl_settings *settings, const bl_settings *over, bl_error *error);

/* Returns the setting of this flag, or NULL if it is not set. */
const bl_setting *bl_settings_find(const bl_settings *settings, const char *name);

/* Returns the value of this flag, or NULL if it is not set. */
const char *bl_settings_text(const bl_settings *settings, const char *name);

/* Removes the setting of this flag, if there is one. */
void bl_settings_drop(bl_settings *settings, const char *name);

/* Frees all the settings, and leaves the list empty. */
void bl_settings_free(bl_settings *settings);

/* Puts the setting and its value in front of the error's text. Always false. */
bool bl_setting_blame(const bl_setting *setting, bl_error *error);

/* Blames the setting called `name`, or the one called `other` if that was not given. Always returns
 * false. */
bool bl_blame_either(const bl_settings *settings, const char *name, const char *other,
                     bl_error *error);
