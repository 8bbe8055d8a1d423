/* The two standard kinds of feedback, in all lanes at once. Each kernel says where rounding would
 * decide, and mimo/feedback.c settles those few lanes by the definition. */
#include "kernels/vector/doubles.h"

enum { MOST_HALVINGS = 20 };

/* An angle within this many radians of a cell's edge, or of an entry this small, is in doubt. */
static const double MARGIN = 1e-7;

/* The phasors of pi, pi / 2, pi / 4 and so on. */
typedef struct {
    double cosines[MOST_HALVINGS], sines[MOST_HALVINGS];
} halvings;

static halvings list_halvings(int count)
{
    halvings h = {.cosines = {-1, 0}, .sines = {0, 1}};
    for (int i = 2; i < count; i++) {
        h.cosines[i] = sqrt((1 + h.cosines[i - 1]) / 2);
        h.sines[i] = h.sines[i - 1] / (2 * h.cosines[i]);
    }
    return h;
}

INLINE vz halving(const halvings *h, int index)
{
    return (vz){.re = (vd){0} + h->cosines[index], .im = (vd){0} + h->sines[index]};
}

INLINE vd size_of(vz z)
{
    return vd_sqrt(z.re * z.re + z.im * z.im);
}

INLINE vz unit_of(vz z, vl *doubts)
{
    const vd size = size_of(z);
    *doubts |= ~(size > MARGIN);
    return scaled(z, 1 / size);
}

/* The phasor at the middle of the cell that holds z's angle, found by bisection. The angle is below
 * twice halving `first`, and that range has 2^bits cells. */
INLINE vz round_phasor(vz z, const halvings *h, int first, int bits, vl *doubts)
{
    vz edge = {.re = (vd){0} + 1};
    for (int i = first; i < first + bits; i++) {
        const vz middle = multiply(edge, halving(h, i));
        const vd beyond = multiply(z, conjugate(middle)).im;
        *doubts |= beyond * beyond < MARGIN * MARGIN;
        edge = vz_select(beyond > 0, middle, edge);
    }
    return multiply(edge, halving(h, first + bits));
}

INLINE void turn_row(vz *row, int length, vz phasor)
{
    for (int i = 0; i < length; i++)
        row[i] = multiply(row[i], phasor);
}

INLINE void rotate_rows(vz *upper, vz *lower, int length, vz phasor)
{
    for (int i = 0; i < length; i++) {
        const vz a = upper[i], b = lower[i];
        upper[i] = (vz){.re = phasor.re * a.re + phasor.im * b.re,
                        .im = phasor.re * a.im + phasor.im * b.im};
        lower[i] = (vz){.re = phasor.re * b.re - phasor.im * a.re,
                        .im = phasor.re * b.im - phasor.im * a.im};
    }
}

/* This follows bl_givens_round step by step, with a phasor in the place of each angle. */
uint32_t KERNEL(round_angles)(const bl_lanes *v, int antennas, int streams, int psi_bits,
                              int phi_bits, int frames, bl_lanes *rounded)
{
    enum { WHOLE_TURN = 0, QUARTER_TURN = 2 };
    const halvings h = list_halvings(
        1 + (phi_bits > QUARTER_TURN + psi_bits ? phi_bits : QUARTER_TURN + psi_bits));
    const int turned = streams < antennas ? streams : antennas - 1;
    vz rows[antennas][streams], phis[streams][antennas], psis[streams][antennas];
    uint32_t doubtful = 0;
    for (int lane = 0; lane < frames; lane += DOUBLES) {
        vl doubts = {0};
        for (int c = 0; c < turned; c++) {
            const vz last = unit_of(widen_complex(&v[(antennas - 1) * streams + c], lane), &doubts);
            for (int r = 0; r < antennas; r++)
                rows[r][c] = multiply(widen_complex(&v[r * streams + c], lane), conjugate(last));
        }
        for (int c = 0; c < turned; c++) {
            for (int r = c; r < antennas - 1; r++) {
                const vz phi = unit_of(rows[r][c], &doubts);
                turn_row(rows[r], turned, conjugate(phi));
                phis[c][r] = round_phasor(phi, &h, WHOLE_TURN, phi_bits, &doubts);
            }
            for (int r = c + 1; r < antennas; r++) {
                const vz psi =
                    unit_of((vz){.re = size_of(rows[c][c]), .im = size_of(rows[r][c])}, &doubts);
                rotate_rows(rows[c], rows[r], turned, psi);
                psis[c][r] = round_phasor(psi, &h, QUARTER_TURN, psi_bits, &doubts);
            }
        }
        for (int r = 0; r < antennas; r++)
            for (int c = 0; c < streams; c++)
                rows[r][c] = (vz){.re = (vd){0} + (double)(r == c)};
        for (int c = turned - 1; c >= 0; c--) {
            for (int r = antennas - 1; r > c; r--)
                rotate_rows(rows[c], rows[r], streams, conjugate(psis[c][r]));
            for (int r = c; r < antennas - 1; r++)
                turn_row(rows[r], streams, phis[c][r]);
        }
        for (int r = 0; r < antennas; r++)
            for (int c = 0; c < streams; c++)
                narrow_complex(&rounded[r * streams + c], lane, rows[r][c]);
        doubtful |= vl_bits(doubts) << lane;
    }
    return doubtful;
}

typedef vz port_matrix[BL_MAX_PORTS][BL_MAX_PORTS];

/* The product of 1 + SINR over the streams, for H^H H / N0 and one precoder V. With A = I + V^H H^H
 * H V / N0, stream s has 1 + SINR = 1 / (A^-1)_ss. */
INLINE vd score(port_matrix gram, const float complex *entry, int antennas, int streams)
{
    const vd zero = {0};
    port_matrix v, a; /* by columns */
    for (int s = 0; s < streams; s++) {
        vz seen[BL_MAX_PORTS];
        for (int i = 0; i < antennas; i++)
            v[s][i] = (vz){.re = zero + (double)crealf(entry[i * streams + s]),
                           .im = zero + (double)cimagf(entry[i * streams + s])};
        for (int i = 0; i < antennas; i++)
            seen[i] = inner(gram[i], v[s], antennas);
        for (int t = 0; t <= s; t++) {
            a[s][t] = inner(v[t], seen, antennas);
            a[t][s] = conjugate(a[s][t]);
        }
        a[s][s] = (vz){.re = a[s][s].re + 1};
    }
    /* Gauss and Jordan's inversion, in place. */
    for (int k = 0; k < streams; k++) {
        const vd inverse = 1 / a[k][k].re;
        a[k][k] = (vz){.re = zero + 1};
        for (int j = 0; j < streams; j++)
            a[k][j] = scaled(a[k][j], inverse);
        for (int i = 0; i < streams; i++) {
            if (i == k)
                continue;
            const vz minus = scaled(a[i][k], zero - 1);
            a[i][k] = (vz){0};
            for (int j = 0; j < streams; j++)
                a[i][j] = multiply_add(a[i][j], minus, a[k][j]);
        }
    }
    vd errors = zero + 1;
    for (int s = 0; s < streams; s++)
        errors *= a[s][s].re;
    return 1 / errors;
}

INLINE void screen(const bl_lanes *h, int rows, const bl_precoders *precoders, int antennas,
                   int streams, double noise, int lane, uint32_t *near_best)
{
    /* The definition rounds H V to single precision. That moves a score by less than this share,
     * times the root of the total SNR. */
    const double rounding = 4e-6;
    port_matrix gram = {0}; /* by columns */
    vd total = (vd){0} + 1, best = {0}, scores[BL_MAX_CODEBOOK];
    for (int row = 0; row < rows; row++, h += antennas)
        for (int i = 0; i < antennas; i++) {
            const vz weight = scaled(widen_complex(&h[i], lane), (vd){0} + 1 / noise);
            for (int j = 0; j < antennas; j++)
                gram[i][j] =
                    multiply_add(gram[i][j], weight, conjugate(widen_complex(&h[j], lane)));
        }
    for (int i = 0; i < antennas; i++)
        total += gram[i][i].re;
    for (int index = 0; index < precoders->count; index++) {
        scores[index] = score(gram, precoders->entries[index], antennas, streams);
        best = vd_select(scores[index] > best, scores[index], best);
    }
    const vd doubt = rounding * vd_sqrt(total);
    for (int index = 0; index < precoders->count; index++)
        near_best[index] |= vl_bits(~(scores[index] < best * (1 - doubt)) | (doubt >= 1)) << lane;
}

void KERNEL(screen_precoders)(const bl_lanes *h, int rows, const bl_precoders *precoders,
                              double noise, int frames, uint32_t *near_best)
{
    const int antennas = precoders->antennas, streams = precoders->streams;
    memset(near_best, 0, (size_t)precoders->count * sizeof *near_best);
    for (int lane = 0; lane < frames; lane += DOUBLES) {
        if (antennas == 4 && streams == 1)
            screen(h, rows, precoders, 4, 1, noise, lane, near_best);
        else if (antennas == 4 && streams == 2)
            screen(h, rows, precoders, 4, 2, noise, lane, near_best);
        else
            screen(h, rows, precoders, antennas, streams, noise, lane, near_best);
    }
}
