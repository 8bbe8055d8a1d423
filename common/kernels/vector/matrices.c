/* The decompositions done once a frame. A LAPACK call costs as much as the whole rest of a 2x2
 * frame, so these run many frames side by side. They work in double precision: the deep fades
 * that decide low error rates are the ill-conditioned ones. */
#include "kernels/vector/simd.h"

typedef struct {
    vd re, im;
} vz;

typedef float half_vector __attribute__((vector_size(VECTOR_BYTES / 2), may_alias));

INLINE vd widen(const bl_reals *from, int lane)
{
    return __builtin_convertvector(*(const half_vector *)&from->lane[lane], vd);
}

INLINE void narrow(bl_reals *to, int lane, vd value)
{
    *(half_vector *)&to->lane[lane] = __builtin_convertvector(value, half_vector);
}

INLINE void narrow_complex(bl_lanes *to, int lane, vz value)
{
    narrow(&to->re, lane, value.re);
    narrow(&to->im, lane, value.im);
}

INLINE vz scaled(vz a, vd factor)
{
    return (vz){a.re * factor, a.im * factor};
}

INLINE vz conjugate(vz a)
{
    return (vz){a.re, -a.im};
}

INLINE vz multiply_add(vz sum, vz a, vz b)
{
    return (vz){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/* a^H b */
INLINE vz inner(const vz *a, const vz *b, int length)
{
    vz sum = {0};
    for (int i = 0; i < length; i++)
        sum = multiply_add(sum, conjugate(a[i]), b[i]);
    return sum;
}

/* Columns of up to 16 entries: a matrix, and below it room for a square one. */
typedef vz column[BL_MAX_LAYERS];

/* Loads the matrices of frames `lane` onward, with diagonal * I below them. */
static void gather(const float complex *matrices, int rows, int columns, int lane, int frames,
                   vd diagonal, column *a)
{
    for (int c = 0; c < columns; c++) {
        for (int r = 0; r < rows; r++)
            for (int l = 0; l < DOUBLES; l++) {
                const int frame = lane + l < frames ? lane + l : lane;
                const float complex entry = matrices[(frame * rows + r) * columns + c];
                a[c][r].re[l] = crealf(entry);
                a[c][r].im[l] = cimagf(entry);
            }
        for (int r = 0; r < columns; r++)
            a[c][rows + r] = (vz){.re = r == c ? diagonal : (vd){0}};
    }
}

/* Rotates two columns until their first `rows` entries are orthogonal. A lane that is there
 * already is left exactly as it is. Returns whether any lane moved. */
static bool rotate(vz *p, vz *q, int rows, int length, vd negligible)
{
    const vd zero = {0}, pp = inner(p, p, rows).re, qq = inner(q, q, rows).re;
    const vz pq = inner(p, q, rows);
    const vd coupling = pq.re * pq.re + pq.im * pq.im;
    const vl active = (coupling > 1e-20 * pp * qq) & (coupling > negligible);
    int64_t any = 0;
    for (int l = 0; l < DOUBLES; l++)
        any |= active[l];
    if (!any)
        return false;
    const vd gap = 0.5 * (qq - pp), root = vd_sqrt(gap * gap + coupling);
    const vd reach = vd_select(active, 1 / vd_select(gap < 0, gap - root, gap + root), zero);
    const vd cosine = 1 / vd_sqrt(1 + coupling * reach * reach);
    const vz sine = scaled(pq, cosine * reach), back = {-sine.re, sine.im};
    for (int i = 0; i < length; i++) {
        const vz old = p[i];
        p[i] = multiply_add(scaled(old, cosine), back, q[i]);
        q[i] = multiply_add(scaled(q[i], cosine), sine, old);
    }
    return true;
}

/* One-sided Jacobi: rotating H's columns until they are orthogonal turns the I below into V. */
void KERNEL(right_singular_vectors)(const float complex *h, int rows, int columns, int streams,
                                    int frames, float complex *v)
{
    enum { MOST_SWEEPS = 30 };
    for (int lane = 0; lane < frames; lane += DOUBLES) {
        column a[BL_MAX_ANTENNAS];
        gather(h, rows, columns, lane, frames, (vd){0} + 1, a);
        vd total = {0}, energy[BL_MAX_ANTENNAS];
        for (int c = 0; c < columns; c++)
            total += inner(a[c], a[c], rows).re;
        bool moved = true;
        for (int sweep = 0; moved && sweep < MOST_SWEEPS; sweep++) {
            moved = false;
            for (int p = 0; p < columns; p++)
                for (int q = p + 1; q < columns; q++)
                    moved |= rotate(a[p], a[q], rows, rows + columns, 1e-32 * total * total);
        }
        for (int c = 0; c < columns; c++)
            energy[c] = inner(a[c], a[c], rows).re;
        for (int c = 0; c < columns; c++) {
            vl rank = {0};
            for (int other = 0; other < columns; other++)
                rank -= other < c ? energy[other] >= energy[c] : energy[other] > energy[c];
            for (int l = 0; l < DOUBLES && lane + l < frames; l++)
                for (int r = 0; r < columns && rank[l] < streams; r++)
                    v[((lane + l) * columns + r) * streams + rank[l]] =
                        __builtin_complex((float)a[c][rows + r].re[l], (float)a[c][rows + r].im[l]);
        }
    }
}

/* Modified Gram-Schmidt: turns a into Q, and fills r[column][row] on and above the diagonal. */
static void orthonormalize(column *a, int rows, int columns, double rank_threshold, column *r)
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

void KERNEL(qr)(const bl_lanes *a, int rows, int columns, int frames, bl_lanes *q_adjoint,
                bl_lanes *r)
{
    for (int lane = 0; lane < frames; lane += DOUBLES) {
        column q[BL_MAX_LAYERS], upper[BL_MAX_LAYERS];
        for (int c = 0; c < columns; c++)
            for (int i = 0; i < rows; i++)
                q[c][i] =
                    (vz){widen(&a[i * columns + c].re, lane), widen(&a[i * columns + c].im, lane)};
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
void KERNEL(equalize)(const float complex *a, int rows, int columns, double noise, int frames,
                      bl_lanes *combiner, bl_reals *gains)
{
    const vd zero = {0};
    for (int lane = 0; lane < frames; lane += DOUBLES) {
        column channel[BL_MAX_ANTENNAS], q[BL_MAX_ANTENNAS], r[BL_MAX_ANTENNAS];
        gather(a, rows, columns, lane, frames, zero, channel);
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
