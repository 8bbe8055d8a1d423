/* The complex Jacobi ensemble: `count` values in (0, 1), in falling order, with a density
 * proportional to prod (u_i - u_j)^2 prod u_i^a (1 - u_i)^b. */
#pragma once

#include "base/philox.h"

typedef struct {
    int count, a, b;
} bl_jacobi;

/* A Gamma(shape) variable, for a shape of 1 or more. Advances the counter `index`. */
double bl_draw_gamma(double shape, bl_draw draw, uint32_t *index);

/* Writes one draw of the ensemble's values. It advances the counter `index`. */
void bl_jacobi_draw(bl_jacobi ensemble, bl_draw draw, uint32_t *index, double *values);

/* The logarithm of the integral of the ensemble's unnormalised density. */
double bl_jacobi_log_normaliser(bl_jacobi ensemble);

/* The logarithm of the gamma function. Unlike lgamma, it sets no global sign. */
double bl_log_gamma(double x);
