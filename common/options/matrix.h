/* A square complex matrix as text, the way NumPy or MATLAB writes one. */
#pragma once

#include "base/error.h"
#include "kernels/kernels.h"

enum { BL_MATRIX_TEXT = BL_MAX_STREAMS * BL_MAX_STREAMS * 56 };

/* Reads a unitary matrix of up to 8 x 8, by rows. One that was rounded to a few digits is moved to
 * the nearest unitary matrix. */
bool bl_parse_unitary(const char *text, double complex *matrix, int *size, bl_error *error);

/* Writes text that reads back as the same numbers. */
void bl_format_matrix(const double complex *matrix, int size, char text[BL_MATRIX_TEXT]);
