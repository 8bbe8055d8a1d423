/* Errors go back to the caller as a sentence that a user can act on. A function that succeeds
 * leaves the error alone, so a caller that only tries something passes an error of its own. */
#pragma once

#include <stdbool.h>

#define BL_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define BL_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define BL_MIN(a, b) ((a) < (b) ? (a) : (b))
#define BL_MAX(a, b) ((a) > (b) ? (a) : (b))

typedef struct {
    char text[512];
} bl_error;

/* Replaces the error's text. A text that is too long is cut. */
void bl_error_set(bl_error *error, const char *format, ...) BL_PRINTF(2);

/* Puts context in front of the present text, as "context: text". */
void bl_error_prefix(bl_error *error, const char *format, ...) BL_PRINTF(2);

/* The same as expressions that are false, for `return bl_fail(...)`. */
#define bl_fail(...) (bl_error_set(__VA_ARGS__), false)
#define bl_fail_in(...) (bl_error_prefix(__VA_ARGS__), false)
