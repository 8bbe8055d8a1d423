/* The command line, in and out: flags to settings, and tables of flags to help. */
#pragma once

#include "options/settings.h"

#include <stdio.h>

enum { BL_SHARED_LAYER, BL_SECTION_LAYER, BL_FLAG_LAYER };

/* Exit statuses. */
enum { BL_DONE = 0, BL_FAILED = 1, BL_BAD_INPUT = 2, BL_INTERRUPTED = 130 };

typedef struct {
    bl_settings settings;
    char **operands;
    int operand_count;
    bool wants_help, wants_version;
    const char *help_topic; /* the word after --help, or NULL */
} bl_arguments;

/* Takes --name value, --name=value and operands in any order, and moves the operands to the front
 * of argv. The last of a repeated flag wins. Free the settings afterwards, even on failure. */
bool bl_arguments_parse(bl_arguments *arguments, int argc, char **argv,
                        const bl_flag_table *const *tables, bl_error *error);

/* Prints one flag, with its help folded to 100 columns. */
void bl_flag_print(FILE *out, const bl_flag *flag);

/* Prints the flags that have no topic, under the titles of their tables. */
void bl_flags_print(FILE *out, const bl_flag_table *const *tables);

/* Reads a setting as true or false. It leaves *value alone if the flag is not set. */
bool bl_settings_switch(const bl_settings *settings, const char *name, bool *value,
                        bl_error *error);

/* Reads a setting as a whole number in this range. It leaves *value alone if the flag is not set.
 */
bool bl_settings_int(const bl_settings *settings, const char *name, int least, int most, int *value,
                     bl_error *error);

/* Reads a setting as a number in this range, which may carry its unit. It leaves *value alone if
 * the flag is not set. */
bool bl_settings_real(const bl_settings *settings, const char *name, const char *unit, double least,
                      double most, double *value, bl_error *error);

/* Reads a setting as the index of one of the choices, which end with NULL. It leaves *value alone
 * if the flag is not set. */
bool bl_settings_choice(const bl_settings *settings, const char *name, const char *const *choices,
                        int *value, bl_error *error);
