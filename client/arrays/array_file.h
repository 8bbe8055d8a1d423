/* One array from a .npy, .npz or .mat file, whichever its first bytes say that it is. */
#pragma once

#include "arrays/array.h"

#include <limits.h>

/* A file and, after a colon, one of its arrays: "route.mat:H". A file's own name may have colons.
 */
typedef struct {
    char path[PATH_MAX];
    const char *name; /* in the text; or NULL */
} bl_array_address;

/* Splits a text such as "route.mat:H" into the file and the name of its array. */
bl_array_address bl_array_address_of(const char *text);

typedef enum { BL_OTHER_FILE, BL_NPY_FILE, BL_NPZ_FILE, BL_MAT_FILE } bl_array_format;

/* Tells a file's format. A pipe is not looked into, since it can be read only once. */
bl_array_format bl_array_format_of(const char *path);

/* Reads the array at an address such as "route.mat:H". The limit is checked before anything is
 * unpacked. Free the array's storage even if this fails. */
bool bl_array_load(bl_array *array, const char *address, size_t most_values, bl_error *error);

/* Refuses, by its name, a binary format that users keep arrays in and that we do not read. */
bool bl_check_not_binary_array(const char *bytes, size_t size, bl_error *error);
