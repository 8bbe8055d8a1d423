/* One row of the table of options, and how its value is read and written. */
#pragma once

#include "options/config.h"
#include "options/settings.h"

#include <jansson.h>

typedef enum { BL_CHOICE, BL_WHOLE, BL_REAL, BL_SWITCH, BL_TEXT, BL_SPECIAL } bl_option_kind;

typedef struct {
    bl_flag flag;
    const char *fallback; /* without one, the field stays 0 or NaN and is left out of the JSON */
    bl_option_kind kind;
    size_t offset, size; /* of the field in bl_config */
    double least, most;
    const char *unit;
    const char *const *choices;
    /* A special option reads and writes itself, and any other may write itself. Reading may spoil
     * the text. Writing returns NULL where the option does not apply. Options are read in the
     * table's order. */
    bool (*read)(bl_config *config, char *text, bl_error *error);
    json_t *(*write)(const bl_config *config);

    bool decides;     /* it is read before the others, which may need its value; so is any choice */
    bool is_too_long; /* to be quoted in a message */
    bool is_of_channel; /* it describes the channel, and so serves `fade` too */

    /* Values that turn off an option with no fallback, as if it were not given; or NULL. */
    const char *off;

    /* Lists are names with spaces between. Of two settings that do not go together, the one in the
     * later layer wins. In one layer they are an error. */
    const char *excludes;  /* options that cannot be given with this one */
    const char *overrides; /* the same, but in one layer this one's `read` checks that they agree */
    struct {
        const char *option;      /* that must be given, or have a default, and not be "none" */
        const char *values;      /* that it may have; NULL for any */
        const char *alternative; /* another option that will do as well; may be NULL */
        const char *unless;      /* a value of our own that needs nothing; may be NULL */
        bool unless_moving;      /* a live link does without, and so does fading that moves */
    } needs;
} bl_option;

/* Whether the option is read before the others, since they may need its value. */
bool bl_option_decides(const bl_option *option);

/* Sets the option's field from its setting, or else from its fallback. Returns false if the value
 * is bad, and the error then names the setting. */
bool bl_option_read(const bl_option *option, const bl_settings *settings, bl_config *config,
                    bl_error *error);

/* Returns the option's value in the configuration, for the caller to release, or NULL if it has
 * none. */
json_t *bl_option_value(const bl_option *option, const bl_config *config);

enum { BL_LONGEST_VALUE = 32 * BL_MAX_SWEEP };

/* Writes a JSON value as a user would type it, with commas in a list. It is cut to fit. */
void bl_value_to_text(const json_t *value, char *text, size_t size);

/* Writes the option's value in the configuration as a user would type it, or "none". */
void bl_option_to_text(const bl_option *option, const bl_config *config, char *text, size_t size);
