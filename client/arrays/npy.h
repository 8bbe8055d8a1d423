/* NumPy's .npy files. */
#pragma once

#include "arrays/array.h"

#include <stdio.h>

enum { BL_LONGEST_NPY_HEADER = 4096 };

bool bl_npy_has_magic(const char *bytes, size_t size);

/* The array becomes a view into the bytes. The first function needs only the file's start. */
bool bl_npy_parse_header(bl_array *array, const char *bytes, size_t size, bl_error *error);
bool bl_npy_parse(bl_array *array, const char *bytes, size_t size, bl_error *error);

/* Starts a complex64 file of this shape. With no subcarriers, that axis is left out. */
void bl_npy_write_header(FILE *out, size_t count, int subcarriers, int rows, int columns);
