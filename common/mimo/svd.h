/* LAPACK's singular value decomposition, for work that is not done on every frame of a run. */
#pragma once

#include <complex.h>
#include <stdbool.h>

enum { BL_SVD_MAX_SIDE = 64 };

/* a = U diag(values) V^H, all stored by columns, with k = min(rows, columns) values in falling
 * order. U is rows x k and V^H is k x columns; pass NULL for both to skip them. */
bool bl_svd(const double complex *a, int rows, int columns, double *values, double complex *u,
            double complex *v_adjoint);
