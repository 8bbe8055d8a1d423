/* NumPy's .npy files. */
#pragma once

#include "base/error.h"

#include <complex.h>
#include <stdio.h>

enum { BL_NPY_DIMENSIONS = 4 };

/* A view into the file's bytes. Missing leading dimensions have length 1. */
typedef struct {
    int dimensions;
    size_t shape[BL_NPY_DIMENSIONS], count;
    bool is_complex, is_fortran, is_swapped;
    size_t part_size; /* of a real number */
    const char *data;
} bl_npy;

bool bl_npy_has_magic(const char *bytes, size_t size);

/* Takes floating-point arrays of up to four dimensions. */
bool bl_npy_parse(bl_npy *array, const char *bytes, size_t size, bl_error *error);

/* Counts in C order, whatever the file's own. */
double complex bl_npy_at(const bl_npy *array, size_t index);

/* Starts a complex64 file of this shape. With no subcarriers, that axis is left out. */
void bl_npy_write_header(FILE *out, size_t count, int subcarriers, int rows, int columns);
