#include "mimo/generator.h"

#include <math.h>
#include <string.h>

static double complex turn(double fraction)
{
    return cexp(2 * M_PI * I * fraction);
}

bool bl_perfect_exists(int size)
{
    return size == 2 || size == 3 || size == 4 || size == 6;
}

/* The basis of the code's ideal at the u-th conjugate t of its field's generator. Returns the
 * square of the row's length. */
static double perfect_row(int size, int u, double complex *row)
{
    const double complex w = turn(1.0 / 3);
    if (size == 2) {
        const double t = (1 + (u ? -1 : 1) * sqrt(5)) / 2;
        row[0] = 1 + I - I * t;
        row[1] = row[0] * t;
        return 5;
    }
    if (size == 3) {
        const double t = 2 * cos(2 * M_PI * (1 << u) / 7);
        row[0] = 1 + w + t;
        row[1] = -1 - 2 * w + w * t * t;
        row[2] = -1 - 2 * w + (1 + w) * (t + t * t);
        return 7;
    }
    if (size == 4) {
        const double t = 2 * cos(2 * M_PI * (1 << u) / 15), t2 = t * t, t3 = t2 * t;
        row[0] = 1 - 3 * I + I * t2;
        row[1] = (1 - 3 * I) * t + I * t3;
        row[2] = -I + (-3 + 4 * I) * t + (1 - I) * t3;
        row[3] = -1 + I - 3 * t + t2 + t3;
        return 15;
    }
    const double t = 2 * cos(M_PI * fmod(pow(5, u), 28) / 14), t2 = t * t, t4 = t2 * t2;
    row[0] = t;
    row[1] = t2 - 3 - w;
    row[2] = t4 - 5 * t2 + 4 - w;
    row[3] = -t4 + 4 * t2 - 3 - w;
    row[4] = t * (t2 - 3);
    row[5] = t * (t4 - 5 * t2 + 5);
    return 14;
}

double complex bl_perfect_generator(int size, double complex *generator)
{
    for (int u = 0; u < size; u++, generator += size) {
        const double norm = perfect_row(size, u, generator);
        for (int n = 0; n < size; n++)
            generator[n] /= sqrt(norm);
    }
    return size == 3 ? turn(1.0 / 3) : size == 6 ? -turn(1.0 / 3) : I;
}

void bl_vandermonde_precoder(int size, double complex *theta)
{
    /* Each root of unity has degree at least `size` over Q(i), so no QAM difference is
     * orthogonal to the first row. */
    static const double order[BL_MAX_STREAMS + 1] = {1, 1, 8, 36, 16, 25, 36, 29, 32};
    for (int u = 0; u < size; u++)
        for (int n = 0; n < size; n++)
            theta[u * size + n] = turn(n * (1 / order[size] + (double)u / size)) / sqrt(size);
}

void bl_optimized_precoder(int size, bl_modulation modulation, double complex *theta)
{
    static const double table[BL_OPTIMIZED_MODULATIONS][2 * (4 + 9 + 16 + 25 + 36 + 49 + 64)] = {
#include "mimo/optimized.inc"
    };
    if ((int)modulation >= BL_OPTIMIZED_MODULATIONS) {
        bl_vandermonde_precoder(size, theta);
        return;
    }
    size_t skipped = 0;
    for (size_t smaller = 2; smaller < (size_t)size; smaller++)
        skipped += 2 * smaller * smaller;
    if (size == 1)
        theta[0] = 1;
    else
        memcpy(theta, table[modulation] + skipped, (size_t)(size * size) * sizeof *theta);
}

double bl_unitarity_error(int size, const double complex *matrix)
{
    double worst = 0;
    for (int a = 0; a < size; a++)
        for (int b = 0; b < size; b++) {
            double complex sum = a == b ? -1 : 0;
            for (int n = 0; n < size; n++)
                sum += matrix[a * size + n] * conj(matrix[b * size + n]);
            worst = isnan(cabs(sum)) ? INFINITY : fmax(worst, cabs(sum));
        }
    return worst;
}

bool bl_generator_is_real(int size, const double complex *generator)
{
    for (int u = 0; u < size; u++, generator += size)
        for (int a = 0; a < size; a++)
            for (int b = 0; b < a; b++)
                if (fabs(cimag(conj(generator[a]) * generator[b])) > 1e-12)
                    return false;
    return true;
}
