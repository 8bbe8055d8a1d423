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
    /* A special option reads and writes itself. Reading may spoil the text. Writing returns NULL
     * where the option does not apply. Options are read in the table's order. */
    bool (*read)(bl_config *config, char *text, bl_error *error);
    json_t *(*write)(const bl_config *config);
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

/* Drops the settings that a later layer has made pointless, such as a shared rate under a section
 * with no code. In one layer such a pair is an error. */
bool bl_settle_conflicts(bl_settings *settings, const bl_config *config, bl_error *error);

/* Fills in what depends on several options, and checks them against each other. */
bool bl_resolve(bl_config *config, const bl_settings *settings, bl_error *error);
