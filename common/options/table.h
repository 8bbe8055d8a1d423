/* The inside of the table of options, shared by the files of this folder. */
#pragma once

#include "options/config.h"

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

    /* Values that turn off an option with no fallback, as if it were not given; or NULL. */
    const char *off;

    /* Lists are names with spaces between. Of two settings that do not go together, the one in the
     * later layer wins. In one layer they are an error. */
    const char *excludes;  /* options that cannot be given with this one */
    const char *overrides; /* the same, but in one layer this one's `read` checks that they agree */
    struct {
        const char *option; /* that must be given, or have a default, and not be "none" */
        const char *values; /* that it may have; NULL for any */
        const char *unless; /* a value of our own that needs nothing; may be NULL */
    } needs;
} bl_option;

extern const char *const bl_scheme_names[], *const bl_method_names[], *const bl_fading_names[];

#define BL_SPECIAL_OPTION(name)                                                                    \
    bool bl_read_##name(bl_config *config, char *text, bl_error *error);                           \
    json_t *bl_write_##name(const bl_config *config)
BL_SPECIAL_OPTION(antennas);
BL_SPECIAL_OPTION(precoded);
BL_SPECIAL_OPTION(precoder);
BL_SPECIAL_OPTION(modulation);
BL_SPECIAL_OPTION(code);
BL_SPECIAL_OPTION(puncture);
BL_SPECIAL_OPTION(rate);
BL_SPECIAL_OPTION(recording);
BL_SPECIAL_OPTION(snr);
BL_SPECIAL_OPTION(shard);
BL_SPECIAL_OPTION(taps);
BL_SPECIAL_OPTION(tap_delays);
BL_SPECIAL_OPTION(angles);
bool bl_read_ofdm(bl_config *config, char *text, bl_error *error);
json_t *bl_write_decoder(const bl_config *config);
json_t *bl_write_prefix(const bl_config *config);

/* Whether a label can do without the option, given a preset's name or the defaults. */
bool bl_ofdm_option_is_implied(const bl_ofdm *ofdm, const char *name);

/* Both tables, by number. NULL past the last. */
const bl_option *bl_option_at(size_t index);

/* NULL if no option of a run has exactly that name. */
const bl_option *bl_option_named(const char *name);

/* The option's value in the configuration, or NULL if it has none. */
json_t *bl_option_value(const bl_option *option, const bl_config *config);

/* Whether it is read before the others, since they may need its value. */
bool bl_option_decides(const bl_option *option);

/* Applies the rows' `excludes`, `overrides` and `needs`, once the options that decide have been
 * read. It drops the settings that a later layer has made pointless, such as a shared rate under a
 * section with no code. */
bool bl_settle_conflicts(bl_settings *settings, const bl_config *config, bl_error *error);

/* Whether the setting has one of its option's `off` values. */
bool bl_setting_is_off(const bl_setting *setting);

/* Names the first of the two settings that was given. Always false. */
bool bl_blame_either(const bl_settings *settings, const char *name, const char *other,
                     bl_error *error);

/* Fills in what depends on several options, and checks them against each other. */
bool bl_resolve(bl_config *config, const bl_settings *settings, bl_error *error);
bool bl_resolve_ofdm(bl_config *config, const bl_settings *settings, bl_error *error);
