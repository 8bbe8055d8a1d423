#include "channel/jacobi.h"

#include "kernels/kernels.h"
#include "mimo/svd.h"

#include <math.h>

/* Marsaglia and Tsang's method. */
double bl_draw_gamma(double shape, bl_draw draw, uint32_t *index)
{
    const double d = shape - 1.0 / 3;
    for (;;) {
        const double radius = sqrt(-2 * log(bl_philox_uniform(draw, (*index)++)));
        const double normal = radius * cos(2 * M_PI * bl_philox_uniform(draw, (*index)++));
        const double root = 1 + normal / sqrt(9 * d), v = root * root * root;
        if (root > 0 &&
            log(bl_philox_uniform(draw, (*index)++)) < normal * normal / 2 + d * (1 - v + log(v)))
            return d * v;
    }
}

static double draw_beta(double p, double q, bl_draw draw, uint32_t *index)
{
    const double first = bl_draw_gamma(p, draw, index);
    return first / (first + bl_draw_gamma(q, draw, index));
}

/* The squared singular values of Edelman and Sutton's bidiagonal matrix. */
void bl_jacobi_draw(bl_jacobi ensemble, bl_draw draw, uint32_t *index, double *values)
{
    const int n = ensemble.count, a = ensemble.a, b = ensemble.b;
    double complex matrix[BL_MAX_STREAMS * BL_MAX_STREAMS] = {0};
    double above = 0; /* the squared cosine that the row above has used */
    for (int row = 0, k = n; row < n; row++, k--) {
        const double cosine = draw_beta(a + k, b + k, draw, index);
        matrix[row * n + row] = sqrt(cosine * (1 - above));
        if (k == 1)
            break;
        above = draw_beta(k - 1, a + b + k, draw, index);
        matrix[row * n + row + 1] = sqrt((1 - cosine) * above);
    }
    bl_svd(matrix, n, n, values, NULL, NULL);
    for (int i = 0; i < n; i++)
        values[i] *= values[i];
}

/* Selberg's integral, over the ordered values. */
double bl_jacobi_log_normaliser(bl_jacobi ensemble)
{
    const int n = ensemble.count, a = ensemble.a, b = ensemble.b;
    double sum = 0;
    for (int j = 1; j <= n; j++)
        sum += bl_log_gamma(a + j) + bl_log_gamma(b + j) + bl_log_gamma(j) -
               bl_log_gamma(a + b + n + j);
    return sum;
}

double bl_log_gamma(double x)
{
    int sign;
    return lgamma_r(x, &sign);
}
