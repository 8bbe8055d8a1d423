#include "detect/lattice.h"

#include <math.h>
#include <string.h>

void bl_lattice_real_matrix(const bl_constellation *constellation, const bl_lanes *r, int size,
                            bool split, int lane, double *real)
{
    const double step = constellation->step, row_step = constellation->row_step;
    const int n = split ? size : 2 * size;
    for (int row = 0; row < size; row++)
        for (int column = 0; column < size; column++, r++) {
            const double re = r->re.lane[lane], im = r->im.lane[lane];
            if (split) {
                real[row * n + column] = re * step;
                continue;
            }
            double *block = &real[2 * row * n + 2 * column];
            block[0] = re * step;
            block[1] = -im * row_step;
            block[n] = im * step;
            block[n + 1] = re * row_step;
        }
}

void bl_lattice_init(bl_lattice *lattice, bl_arena *arena, int unknowns, int width, bool l1)
{
    const size_t n = (size_t)unknowns;
    *lattice = (bl_lattice){
        .unknowns = unknowns, .width = width, .l1 = l1, .inverse = BL_TAKE(arena, n * n, double)};
}

void bl_order_init(bl_order *order, bl_arena *arena, int unknowns)
{
    const size_t n = (size_t)unknowns;
    order->weights = BL_TAKE(arena, n * (n + 1) / 2, double);
    order->pulls = order->weights ? order->weights + n : NULL;
}

static double dot(const double *a, const double *b, int length)
{
    double sum = 0;
    for (int i = 0; i < length; i++)
        sum += a[i] * b[i];
    return sum;
}

void bl_lattice_set(bl_lattice *lattice, const double *r)
{
    const int n = lattice->unknowns;
    /* A singular R is moved by less than its single-precision entries can tell. */
    const double floor = fmax(1e-8 * sqrt(dot(r, r, n * n)), 1e-30);
    double *inverse = lattice->inverse;
    for (int row = n - 1; row >= 0; row--) {
        const double reciprocal = 1 / fmax(r[row * n + row], floor);
        for (int column = row; column < n; column++) {
            double sum = column == row;
            for (int k = row + 1; k <= column; k++)
                sum -= r[row * n + k] * inverse[k * n + column];
            inverse[row * n + column] = sum * reciprocal;
        }
    }
}

/* Row i of R^-1 carries the noise into unknown i, so the shortest row is the most reliable. */
static int most_reliable(const bl_lattice *lattice, const double *rows, const bool *decided)
{
    const int length = lattice->width * lattice->unknowns;
    int best = 0;
    double least = INFINITY;
    for (int digit = 0; digit * lattice->width < lattice->unknowns; digit++, rows += length) {
        if (decided[(ptrdiff_t)digit * lattice->width])
            continue;
        const double variance = dot(rows, rows, length);
        if (!(variance >= least)) {
            least = variance;
            best = digit;
        }
    }
    return best;
}

/* Gram-Schmidt on the rows of R^-1: deciding an unknown takes its row out of the others. */
void bl_lattice_order(const bl_lattice *lattice, int first, bl_order *order)
{
    const int n = lattice->unknowns, width = lattice->width;
    double rows[BL_MAX_UNKNOWNS * BL_MAX_UNKNOWNS], pulls[BL_MAX_UNKNOWNS][BL_MAX_UNKNOWNS];
    bool decided[BL_MAX_UNKNOWNS] = {false};
    memcpy(rows, lattice->inverse, (size_t)(n * n) * sizeof *rows);
    for (int depth = 0, unknown = n; depth < n; depth++) {
        if (lattice->l1 || depth % width)
            unknown--;
        else if (depth == 0 && first >= 0)
            unknown = (first + 1) * width - 1;
        else
            unknown = (most_reliable(lattice, rows, decided) + 1) * width - 1;
        const double *row = &rows[(ptrdiff_t)unknown * n], weight = 1 / dot(row, row, n);
        decided[unknown] = true;
        order->unknowns[depth] = (uint8_t)unknown;
        order->weights[depth] = lattice->l1 ? sqrt(weight) : weight;
        memcpy(&order->pulls[depth * (depth - 1) / 2], pulls[unknown],
               (size_t)depth * sizeof weight);
        for (int other = 0; other < n; other++) {
            if (decided[other])
                continue;
            double *rest = &rows[(ptrdiff_t)other * n];
            const double pull = pulls[other][depth] = dot(rest, row, n) * weight;
            for (int i = 0; i < n; i++)
                rest[i] -= pull * row[i];
        }
    }
}
