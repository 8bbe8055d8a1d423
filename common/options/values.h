/* Values as people type them. On failure the error says what would be accepted. */
#pragma once

#include "base/error.h"

#include <stdint.h>

/* Reads true or false, in any of their usual spellings. */
bool bl_parse_switch(const char *text, bool *value, bl_error *error);

/* `choices` ends with NULL. Case, spaces, hyphens and underscores do not matter. */
bool bl_parse_choice(const char *text, const char *const *choices, int *index, bl_error *error);

/* A whole number, such as 1000, 1_000 or 1e3. */
bool bl_parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *value,
                    bl_error *error);

/* Reads two whole numbers around one of the separators. It spoils the text. */
bool bl_parse_pair(char *text, const char *separators, uint64_t least, uint64_t most,
                   uint64_t pair[2], bl_error *error);

/* A number that may carry its unit. Seconds may also be ns, us, ms, min or h, hertz kHz, MHz or
 * GHz, and a number with no unit a percentage. */
bool bl_parse_real(const char *text, const char *unit, double least, double most, double *value,
                   bl_error *error);

/* Splits a list in place, at commas, at semicolons or at spaces, but not at a mix of them: that is
 * how decimal commas look. Brackets around the list are dropped. Returns the count, or -1. */
int bl_split_list(char *text, char **items, int most, bl_error *error);

/* Decibels: 12, a list such as 0,3,7.5, first:step:last, or first:last for steps of 1.
 * Returns the count, or -1. */
int bl_parse_sweep(char *text, double *values, int most, bl_error *error);

#define BL_LEAST_DB (-100.0)
#define BL_MOST_DB 400.0
