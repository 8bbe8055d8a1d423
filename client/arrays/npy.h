/* NumPy's .npy files. */
#pragma once

#include "arrays/array.h"

#include <stdio.h>

enum { BL_LONGEST_NPY_HEADER = 4096 };

/* Whether the bytes start as a .npy file does. */
bool bl_npy_has_magic(const char *bytes, size_t size);

/* Reads the shape and the type of an array from the start of a .npy file. */
bool bl_npy_parse_header(bl_array *array, const char *bytes, size_t size, bl_error *error);

/* Reads a whole .npy file. The array becomes a view into the bytes. */
bool bl_npy_parse(bl_array *array, const char *bytes, size_t size, bl_error *error);

/* Starts a complex64 file of this shape. With no subcarriers, that axis is left out. */
void bl_npy_write_header(FILE *out, size_t count, int subcarriers, int rows, int columns);
