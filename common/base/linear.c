#include "base/linear.h"

#include <math.h>

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

void bl_cholesky(double *matrix, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        double *row = matrix + i * size;
        for (size_t j = 0; j < i; j++)
            row[j] = (row[j] - dot(row, matrix + j * size, j)) / matrix[j * size + j];
        row[i] = sqrt(row[i] - dot(row, row, i));
    }
}

void bl_cholesky_solve(const double *factor, size_t size, double *b)
{
    for (size_t i = 0; i < size; i++)
        b[i] = (b[i] - dot(factor + i * size, b, i)) / factor[i * size + i];
    for (size_t i = size; i--;) {
        b[i] /= factor[i * size + i];
        for (size_t j = 0; j < i; j++)
            b[j] -= factor[i * size + j] * b[i];
    }
}

/* Turns each pair (first[i * stride], second[i * stride]) by the angle. */
static void rotate(double *first, double *second, size_t count, size_t stride, double angle)
{
    const double cosine = cos(angle), sine = sin(angle);
    for (size_t i = 0; i < count * stride; i += stride) {
        const double a = first[i], b = second[i];
        first[i] = cosine * a + sine * b;
        second[i] = cosine * b - sine * a;
    }
}

/* Jacobi's method. It converges quadratically, so a few sweeps reach the precision of a double. */
void bl_symmetric_eigenvectors(double *matrix, size_t size, double *vectors)
{
    enum { SWEEPS = 8 };
    for (size_t i = 0; i < size * size; i++)
        vectors[i] = i / size == i % size;
    for (int sweep = 0; sweep < SWEEPS; sweep++)
        for (size_t p = 0; p < size; p++)
            for (size_t q = p + 1; q < size; q++) {
                const double angle =
                    atan2(2 * matrix[p * size + q], matrix[p * size + p] - matrix[q * size + q]) /
                    2;
                rotate(matrix + p, matrix + q, size, size, angle);
                rotate(matrix + p * size, matrix + q * size, size, 1, angle);
                rotate(vectors + p, vectors + q, size, size, angle);
            }
}
