/* Meets in the middle: lists the sums of each half of the row, and finds the closest pair. */
#include "mimo/weight.h"

#include <math.h>
#include <stdlib.h>

enum { SPAN = 4 * BL_MAX_ROWS, MOST_DIFFERENCES = 4 * BL_MAX_POINTS };

static double energy(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static int by_energy(const void *a, const void *b)
{
    const double first = energy(*(const double complex *)a);
    const double second = energy(*(const double complex *)b);
    return (first > second) - (first < second);
}

static int by_real_part(const void *a, const void *b)
{
    const double first = creal(*(const double complex *)a);
    const double second = creal(*(const double complex *)b);
    return (first > second) - (first < second);
}

/* The distinct differences of two points, shortest first, so 0 leads. */
static size_t list_differences(const bl_constellation *c, double complex *differences)
{
    bool seen[2 * BL_MAX_ROWS][SPAN] = {0};
    size_t count = 0;
    for (int a = 0; a < c->row_count; a++)
        for (int b = 0; b < c->row_count; b++)
            for (int k = 1 - c->rows[b].count; k < c->rows[a].count; k++) {
                const double x = c->rows[a].first - c->rows[b].first + k;
                bool *known = &seen[a - b + BL_MAX_ROWS][lround(2 * x) + SPAN / 2];
                if (!*known)
                    differences[count++] = x * c->step + I * (a - b) * c->row_step;
                *known = true;
            }
    qsort(differences, count, sizeof *differences, by_energy);
    return count;
}

/* All sums of row[n] times a difference, sorted by real part. The all-zero choice is left out.
 * They are turned by an odd angle, so that few share a real part. */
static double complex *list_sums(const double complex *row, int size,
                                 const double complex *differences, size_t kinds, size_t *count)
{
    double complex *sums = calloc((size_t)pow((double)kinds, size) + 1, sizeof *sums);
    if (!sums)
        return NULL;
    size_t known = 1;
    for (int n = 0; n < size; n++, known *= kinds) {
        const double complex factor = row[n] * cexp(I);
        for (size_t k = 1; k < kinds; k++)
            for (size_t i = 0; i < known; i++)
                sums[k * known + i] = sums[i] + factor * differences[k];
    }
    *count = known - 1;
    sums[0] = sums[*count];
    qsort(sums, *count, sizeof *sums, by_real_part);
    return sums;
}

static double closest(const double complex *a, size_t a_count, const double complex *b,
                      size_t b_count)
{
    static const double ROUNDING = 1e-22;
    double least = INFINITY;
    for (size_t i = 0; i < a_count + b_count; i++)
        least = fmin(least, energy(i < a_count ? a[i] : b[i - a_count]));
    for (size_t i = 0, start = 0; i < a_count; i++) {
        if (least <= ROUNDING)
            break;
        const double reach = sqrt(least);
        while (start < b_count && creal(b[start]) < creal(a[i]) - reach)
            start++;
        for (size_t j = start; j < b_count; j++) {
            if (creal(b[j]) >= creal(a[i]) + reach)
                break;
            least = fmin(least, energy(a[i] - b[j]));
        }
    }
    return least > ROUNDING ? least : 0;
}

bool bl_least_weight(const double complex *row, int size, const bl_constellation *constellation,
                     size_t budget, bl_weight *weight)
{
    double complex differences[MOST_DIFFERENCES];
    const size_t all = list_differences(constellation, differences);
    const int half = (size + 1) / 2;
    size_t kinds = all, a_count, b_count;
    while (pow((double)kinds, half) > (double)budget)
        kinds--;
    double complex *a = list_sums(row, half, differences, kinds, &a_count);
    double complex *b = list_sums(row + half, size - half, differences, kinds, &b_count);
    const bool listed = a && b;
    if (listed) {
        weight->least = closest(a, a_count, b, b_count);
        weight->is_exact = kinds == all || weight->least == 0;
    }
    free(a);
    free(b);
    return listed;
}
