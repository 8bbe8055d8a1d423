/* Small real linear algebra for the design of filters. It is our own, and not LAPACK's, since every
 * machine must get the same filters to the last bit. Matrices are stored by rows. */
#pragma once

#include <stddef.h>

/* Overwrites the lower triangle of a positive definite matrix A with L, where A = L L^T. */
void bl_cholesky(double *matrix, size_t size);

/* Overwrites b with the solution of L L^T x = b. */
void bl_cholesky_solve(const double *factor, size_t size, double *b);

/* Turns a symmetric matrix into the diagonal one of its eigenvalues, in no order. The columns of
 * `vectors` get the eigenvectors. */
void bl_symmetric_eigenvectors(double *matrix, size_t size, double *vectors);
