#include "mimo/feedback.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

enum { MOST_PORTS = 4 };

static const struct {
    int ports, rank;
    const char *entries; /* each followed by a space */
} codebooks[] = {
#include "mimo/nr_codebook.inc"
};

static const char *entries_of(int antennas, int streams)
{
    for (size_t i = 0; i < sizeof codebooks / sizeof *codebooks; i++)
        if (codebooks[i].ports == antennas && codebooks[i].rank == streams)
            return codebooks[i].entries;
    return "";
}

int bl_codebook_size(int antennas, int streams)
{
    return (int)strlen(entries_of(antennas, streams)) / (antennas * streams + 1);
}

void bl_codebook_entry(int antennas, int streams, int index, float complex *v)
{
    static const double cosines[8] = {1, M_SQRT1_2, 0, -M_SQRT1_2, -1, -M_SQRT1_2, 0, M_SQRT1_2};
    const char *digits =
        entries_of(antennas, streams) + (ptrdiff_t)index * (antennas * streams + 1);
    for (int i = 0; i < antennas * streams; i++)
        v[i] = (float complex)((cosines[digits[i] % 8] + I * cosines[(digits[i] + 6) % 8]) /
                               sqrt(antennas));
}

void bl_codebook_choose(const bl_kernels *kernels, const bl_lanes *h, int rows, int antennas,
                        int streams, double noise, int frames, bl_lanes *v)
{
    const int count = antennas * streams;
    double best[BL_LANES] = {0};
    for (int index = 0, size = bl_codebook_size(antennas, streams); index < size; index++) {
        float complex entry[MOST_PORTS * MOST_PORTS];
        bl_lanes tried[MOST_PORTS * MOST_PORTS], effective[rows * streams],
            combiner[rows * streams];
        bl_reals gains[MOST_PORTS];
        bl_codebook_entry(antennas, streams, index, entry);
        for (int i = 0; i < count; i++)
            bl_lanes_fill(&tried[i], entry[i]);
        bl_multiply(kernels, h, tried, rows, antennas, streams, frames, effective);
        kernels->equalize(effective, rows, streams, noise, frames, combiner, gains);
        for (int lane = 0; lane < frames; lane++) {
            double product = 1; /* of 1 + SINR */
            for (int s = 0; s < streams; s++)
                product *= 1 + (double)gains[s].lane[lane] * gains[s].lane[lane] / noise;
            if (product > best[lane])
                for (int i = 0; i < count; i++)
                    bl_lanes_set(&v[i], lane, entry[i]);
            best[lane] = fmax(best[lane], product);
        }
    }
}

/* Column i has a phase and a rotation for each row below it. */
int bl_feedback_bits(const bl_feedback *feedback, int antennas, int streams)
{
    if (feedback->codebook)
        return (int)ceil(log2(bl_codebook_size(antennas, streams)));
    return (streams * antennas - streams * (streams + 1) / 2) *
           (feedback->psi_bits + feedback->phi_bits);
}

/* The middle of the angle's cell, among 2^bits equal ones from 0 to `range`. */
static double round_angle(double angle, double range, int bits)
{
    const double cells = 1 << bits;
    return (fmin(floor(angle / range * cells), cells - 1) + 0.5) * range / cells;
}

static void turn_row(double complex *row, int length, double angle)
{
    const double complex phase = cexp(I * angle);
    for (int i = 0; i < length; i++)
        row[i] *= phase;
}

static void rotate_rows(double complex *upper, double complex *lower, int length, double angle)
{
    const double cosine = cos(angle), sine = sin(angle);
    for (int i = 0; i < length; i++) {
        const double complex a = upper[i], b = lower[i];
        upper[i] = cosine * a + sine * b;
        lower[i] = cosine * b - sine * a;
    }
}

/* Phases and rotations take V to the identity, column by column. Their rounded inverses, in the
 * opposite order, take the identity to the V that the transmitter uses. */
void bl_givens_round(double complex *v, int antennas, int streams, int psi_bits, int phi_bits)
{
    double complex(*rows)[streams] = (double complex(*)[streams])v;
    double phis[BL_MAX_STREAMS][BL_MAX_ANTENNAS] = {0}, psis[BL_MAX_STREAMS][BL_MAX_ANTENNAS] = {0};
    const int turned =
        BL_MIN(streams, antennas - 1); /* the last column of a square V follows from the others */
    for (int c = 0; c < streams; c++) {
        const double complex phase = cexp(-I * carg(rows[antennas - 1][c]));
        for (int r = 0; r < antennas; r++)
            rows[r][c] *= phase;
    }
    for (int c = 0; c < turned; c++) {
        for (int r = c; r < antennas - 1; r++) {
            const double phi = carg(rows[r][c]);
            turn_row(rows[r], streams, -phi);
            phis[c][r] = round_angle(phi < 0 ? phi + 2 * M_PI : phi, 2 * M_PI, phi_bits);
        }
        for (int r = c + 1; r < antennas; r++) {
            const double psi = atan2(cabs(rows[r][c]), cabs(rows[c][c]));
            rotate_rows(rows[c], rows[r], streams, psi);
            psis[c][r] = round_angle(psi, M_PI_2, psi_bits);
        }
    }
    for (int i = 0; i < antennas * streams; i++)
        v[i] = i / streams == i % streams;
    for (int c = turned - 1; c >= 0; c--) {
        for (int r = antennas - 1; r > c; r--)
            rotate_rows(rows[c], rows[r], streams, -psis[c][r]);
        for (int r = c; r < antennas - 1; r++)
            turn_row(rows[r], streams, phis[c][r]);
    }
}
