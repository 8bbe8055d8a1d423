/* The decompositions done once a channel. A LAPACK call costs as much as the whole rest of a 2x2
 * frame, so these run many frames side by side. They work in double precision: the deep fades
 * that decide low error rates are the ill-conditioned ones. */
#include "kernels/vector/doubles.h"

/* A matrix's column, and below it room for a square one's. The odd length spreads the columns over
 * the cache. */
typedef vz column[2 * BL_MAX_ANTENNAS + 1];

/* Loads the matrices of frames `lane` onward, with diagonal * I below them. */
INLINE void load(const bl_lanes *matrix, int rows, int columns, int lane, vd diagonal, column *a)
{
    for (int c = 0; c < columns; c++) {
        for (int r = 0; r < rows; r++)
            a[c][r] = widen_complex(&matrix[r * columns + c], lane);
        for (int r = 0; r < columns; r++)
            a[c][rows + r] = (vz){.re = r == c ? diagonal : (vd){0}};
    }
}

/* Rotates two columns until their first `rows` entries are orthogonal. A lane that is there
 * already is left exactly as it is. Returns whether any lane moved. */
INLINE bool rotate(vz *p, vz *q, int rows, int length, vd negligible)
{
    const vd zero = {0}, pp = inner(p, p, rows).re, qq = inner(q, q, rows).re;
    const vz pq = inner(p, q, rows);
    const vd coupling = pq.re * pq.re + pq.im * pq.im;
    const vl active = (coupling > 1e-20 * pp * qq) & (coupling > negligible);
    if (!vl_bits(active))
        return false;
    const vd gap = 0.5 * (qq - pp), root = vd_sqrt(gap * gap + coupling);
    const vd reach = vd_select(active, 1 / vd_select(gap < 0, gap - root, gap + root), zero);
    const vd cosine = 1 / vd_sqrt(1 + coupling * reach * reach);
    const vz sine = scaled(pq, cosine * reach), back = {.re = -sine.re, .im = sine.im};
    for (int i = 0; i < length; i++) {
        const vz old = p[i];
        p[i] = multiply_add(scaled(old, cosine), back, q[i]);
        q[i] = multiply_add(scaled(q[i], cosine), sine, old);
    }
    return true;
}

/* One-sided Jacobi: rotating H's columns until they are orthogonal turns the I below into V. Gives
 * each column's place by falling length. */
INLINE void orthogonalize(column *a, int rows, int columns, vl *ranks)
{
    enum { MOST_SWEEPS = 30 };
    vd total = {0}, energy[BL_MAX_ANTENNAS];
    for (int c = 0; c < columns; c++)
        total += inner(a[c], a[c], rows).re;
    bool moved = true;
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        if (!moved)
            break;
        moved = false;
        for (int p = 0; p < columns; p++)
            for (int q = p + 1; q < columns; q++)
                moved |= rotate(a[p], a[q], rows, rows + columns, 1e-32 * total * total);
    }
    for (int c = 0; c < columns; c++)
        energy[c] = inner(a[c], a[c], rows).re;
    for (int c = 0; c < columns; c++) {
        ranks[c] = (vl){0};
        for (int other = 0; other < columns; other++)
            ranks[c] -= other < c ? energy[other] >= energy[c] : energy[other] > energy[c];
    }
}

/* x - u (u^H x), where |u|^2 is 2, or 0. */
static void reflect(const vz *u, vz *x, int length)
{
    const vz minus = scaled(inner(u, x, length), (vd){0} - 1);
    for (int i = 0; i < length; i++)
        x[i] = multiply_add(x[i], minus, u[i]);
}

/* Householder's H = L Q^H, for a wide H. Puts the square L in `a` with I below it, and Q's
 * reflections in `u`. Unlike Gram-Schmidt's, this Q is orthonormal even if H lacks rank. */
static void reduce_wide(const bl_lanes *h, int rows, int columns, int lane, column *u, column *a)
{
    const vd zero = {0};
    for (int r = 0; r < rows; r++)
        for (int c = 0; c < columns; c++)
            u[r][c] = conjugate(widen_complex(&h[r * columns + c], lane));
    for (int k = 0; k < rows; k++) {
        vz *x = u[k] + k;
        const vd norm = vd_sqrt(inner(x, x, columns - k).re), first = vd_sqrt(inner(x, x, 1).re);
        const vz push = {.re = vd_select(first > 0, x->re * norm / first, norm),
                         .im = vd_select(first > 0, x->im * norm / first, zero)};
        for (int r = 0; r < rows; r++) {
            a[r][k] = r < k ? conjugate(u[k][r]) : (vz){0};
            a[r][rows + k] = (vz){.re = zero + (double)(r == k)};
        }
        a[k][k] = (vz){.re = -push.re, .im = push.im};
        *x = (vz){.re = x->re + push.re, .im = x->im + push.im};
        const vd scale = vd_select(norm > 0, 1 / vd_sqrt(norm * (norm + first)), zero);
        for (int i = 0; i < columns - k; i++)
            x[i] = scaled(x[i], scale);
        for (int later = k + 1; later < rows; later++)
            reflect(x, u[later] + k, columns - k);
    }
}

/* A large, wide H is first made square, so that the cost follows its smaller side. */
INLINE void right_singular_vectors(const bl_lanes *h, int rows, int columns, int streams,
                                   int frames, bl_lanes *v)
{
    const bool reduces = columns > rows && columns > BL_MAX_STREAMS;
    const int side = reduces ? rows : columns;
    column a[side], u[reduces ? rows : 1];
    vl ranks[BL_MAX_ANTENNAS];
    for (int lane = 0; lane < frames; lane += DOUBLES) {
        if (reduces)
            reduce_wide(h, rows, columns, lane, u, a);
        else
            load(h, rows, columns, lane, (vd){0} + 1, a);
        orthogonalize(a, rows, side, ranks);
        for (int c = 0; c < side; c++) {
            vz *vector = a[c] + rows;
            for (int r = side; r < columns; r++)
                vector[r] = (vz){0};
            if (reduces)
                for (int k = rows - 1; k >= 0; k--)
                    reflect(u[k] + k, vector + k, columns - k);
        }
        for (int r = 0; r < columns; r++)
            for (int s = 0; s < streams; s++) {
                vz entry = {0};
                for (int c = 0; c < side; c++)
                    entry = (vz){.re = vd_select(ranks[c] == s, a[c][rows + r].re, entry.re),
                                 .im = vd_select(ranks[c] == s, a[c][rows + r].im, entry.im)};
                narrow_complex(&v[r * streams + s], lane, entry);
            }
    }
}

/* Modified Gram-Schmidt: turns a into Q, and fills r[column][row] on and above the diagonal. */
INLINE void orthonormalize(column *a, int rows, int columns, double rank_threshold, column *r)
{
    vd total = {0};
    for (int c = 0; c < columns; c++)
        total += inner(a[c], a[c], rows).re;
    for (int c = 0; c < columns; c++) {
        const vd zero = {0}, energy = inner(a[c], a[c], rows).re, norm = vd_sqrt(energy);
        const vl counts = energy > rank_threshold * total;
        const vd inverse = vd_select(counts, 1 / norm, zero);
        r[c][c] = (vz){.re = vd_select(counts, norm, zero)};
        for (int i = 0; i < rows; i++)
            a[c][i] = scaled(a[c][i], inverse);
        for (int later = c + 1; later < columns; later++) {
            r[later][c] = inner(a[c], a[later], rows);
            const vz minus = scaled(r[later][c], zero - 1);
            for (int i = 0; i < rows; i++)
                a[later][i] = multiply_add(a[later][i], minus, a[c][i]);
        }
    }
}

INLINE void qr(const bl_lanes *a, int rows, int columns, int frames, bl_lanes *q_adjoint,
               bl_lanes *r)
{
    for (int lane = 0; lane < frames; lane += DOUBLES) {
        column q[columns], upper[columns];
        for (int c = 0; c < columns; c++)
            for (int i = 0; i < rows; i++)
                q[c][i] = widen_complex(&a[i * columns + c], lane);
        orthonormalize(q, rows, columns, 1e-18, upper);
        for (int c = 0; c < columns; c++) {
            for (int i = 0; i < rows; i++)
                narrow_complex(&q_adjoint[c * rows + i], lane, conjugate(q[c][i]));
            for (int i = 0; i < columns; i++)
                narrow_complex(&r[i * columns + c], lane, i <= c ? upper[c][i] : (vz){0});
        }
    }
}

/* With [A; sqrt(N0) I] = [Q1; Q2] R, the MMSE filter is W = Q2 Q1^H / sqrt(N0). Stream s comes
 * out with the bias (W A)_ss, and with the mean square error of row s of Q2. */
INLINE void equalize(const bl_lanes *a, int rows, int columns, double noise, int frames,
                     bl_lanes *combiner, bl_reals *gains)
{
    const vd zero = {0};
    for (int lane = 0; lane < frames; lane += DOUBLES) {
        column channel[columns], q[columns], r[columns];
        load(a, rows, columns, lane, zero, channel);
        vd total = zero;
        for (int c = 0; c < columns; c++)
            total += inner(channel[c], channel[c], rows).re;
        /* Samples are single precision, so their rounding is a noise of its own. */
        const vd regulariser = vd_sqrt(noise + 1e-16 * total);
        for (int c = 0; c < columns; c++) {
            memcpy(q[c], channel[c], (size_t)(rows + columns) * sizeof(vz));
            q[c][rows + c].re = regulariser;
        }
        orthonormalize(q, rows + columns, columns, 0, r);
        for (int s = 0; s < columns; s++) {
            vz filter[BL_MAX_ANTENNAS];
            vd error = zero, matched = zero;
            for (int c = s; c < columns; c++)
                error += inner(&q[c][rows + s], &q[c][rows + s], 1).re;
            for (int i = 0; i < rows; i++) {
                filter[i] = (vz){0};
                for (int c = s; c < columns; c++)
                    filter[i] = multiply_add(filter[i], q[c][rows + s], conjugate(q[c][i]));
                matched += multiply_add((vz){0}, filter[i], channel[s][i]).re;
            }
            const vl alive = matched > 0; /* matched = sqrt(N0) * bias */
            const vd gain = vd_select(alive, vd_sqrt(regulariser * matched / error), zero);
            const vd factor = vd_select(alive, gain / matched, zero);
            narrow(&gains[s], lane, gain);
            for (int i = 0; i < rows; i++)
                narrow_complex(&combiner[s * rows + i], lane, scaled(filter[i], factor));
        }
    }
}

/* With the sizes as constants, the loops of the common small matrices unroll, and the square roots
 * of one vector overlap with those of the next. */
#define WITH_SIZES(function, matrix, ...)                                                          \
    do {                                                                                           \
        if (rows == 1 && columns == 1)                                                             \
            function(matrix, 1, 1, __VA_ARGS__);                                                   \
        else if (rows == 2 && columns == 2)                                                        \
            function(matrix, 2, 2, __VA_ARGS__);                                                   \
        else if (rows == 4 && columns == 4)                                                        \
            function(matrix, 4, 4, __VA_ARGS__);                                                   \
        else                                                                                       \
            function(matrix, rows, columns, __VA_ARGS__);                                          \
    } while (0)

void KERNEL(right_singular_vectors)(const bl_lanes *h, int rows, int columns, int streams,
                                    int frames, bl_lanes *v)
{
    WITH_SIZES(right_singular_vectors, h, streams, frames, v);
}

void KERNEL(qr)(const bl_lanes *a, int rows, int columns, int frames, bl_lanes *q_adjoint,
                bl_lanes *r)
{
    WITH_SIZES(qr, a, frames, q_adjoint, r);
}

void KERNEL(equalize)(const bl_lanes *a, int rows, int columns, double noise, int frames,
                      bl_lanes *combiner, bl_reals *gains)
{
    WITH_SIZES(equalize, a, noise, frames, combiner, gains);
}
