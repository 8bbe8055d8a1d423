#include "mimo/feedback.h"

#include "base/error.h"

#include <assert.h>
#include <math.h>
#include <string.h>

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

bl_precoders bl_codebook_list(int antennas, int streams)
{
    bl_precoders list = {
        .count = bl_codebook_size(antennas, streams), .antennas = antennas, .streams = streams};
    assert(list.count <= BL_MAX_CODEBOOK);
    for (int index = 0; index < list.count; index++)
        bl_codebook_entry(antennas, streams, index, list.entries[index]);
    return list;
}

static void put_entries(const bl_precoders *codebook, const int *indices, int frames, bl_lanes *v)
{
    for (int i = 0; i < codebook->antennas * codebook->streams; i++)
        for (int lane = 0; lane < frames; lane++)
            bl_lanes_set(&v[i], lane, codebook->entries[indices[lane]][i]);
}

/* Finds the best of each lane's candidates with the receiver's own equaliser. Of equals, the first
 * wins. Bit i of a lane's candidates stands for entry i, and they are used up. */
static void choose_among(const bl_kernels *kernels, const bl_precoders *codebook, const bl_lanes *h,
                         int rows, double noise, int frames, uint32_t *candidates, int *chosen)
{
    const int streams = codebook->streams;
    bl_lanes tried[BL_MAX_PORTS * BL_MAX_PORTS] = {0}, effective[rows * streams],
                                  combiner[rows * streams];
    bl_reals gains[BL_MAX_PORTS];
    double best[BL_LANES] = {0};
    uint32_t left = 1;
    while (left) {
        int indices[BL_LANES] = {0};
        for (int lane = 0; lane < frames; lane++)
            indices[lane] = candidates[lane] ? __builtin_ctz(candidates[lane]) : chosen[lane];
        put_entries(codebook, indices, frames, tried);
        bl_multiply(kernels, h, tried, rows, codebook->antennas, streams, frames, effective);
        kernels->equalize(effective, rows, streams, noise, frames, combiner, gains);
        left = 0;
        for (int lane = 0; lane < frames; lane++) {
            double product = 1; /* of 1 + SINR */
            for (int s = 0; s < streams; s++)
                product *= 1 + (double)gains[s].lane[lane] * gains[s].lane[lane] / noise;
            if (product > best[lane]) {
                best[lane] = product;
                chosen[lane] = indices[lane];
            }
            candidates[lane] &= candidates[lane] - 1;
            left |= candidates[lane];
        }
    }
}

void bl_codebook_choose(const bl_kernels *kernels, const bl_precoders *codebook, const bl_lanes *h,
                        int rows, double noise, int frames, bl_lanes *v)
{
    uint32_t near_best[BL_MAX_CODEBOOK], candidates[BL_LANES] = {0};
    int chosen[BL_LANES] = {0};
    kernels->screen_precoders(h, rows, codebook, noise, frames, near_best);
    for (int index = 0; index < codebook->count; index++)
        for (uint32_t lanes = near_best[index]; lanes; lanes &= lanes - 1) {
            candidates[__builtin_ctz(lanes)] |= 1u << index;
            chosen[__builtin_ctz(lanes)] = index;
        }
    bool is_close = false;
    for (int lane = 0; lane < frames; lane++)
        is_close |= candidates[lane] != 1u << chosen[lane];
    if (is_close)
        choose_among(kernels, codebook, h, rows, noise, frames, candidates, chosen);
    put_entries(codebook, chosen, frames, v);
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

void bl_givens_round_lanes(const bl_kernels *kernels, const bl_feedback *feedback, int antennas,
                           int streams, int frames, bl_lanes *v)
{
    const int entries = antennas * streams;
    bl_lanes exact[entries];
    memcpy(exact, v, sizeof exact);
    const uint32_t doubtful = kernels->round_angles(exact, antennas, streams, feedback->psi_bits,
                                                    feedback->phi_bits, frames, v);
    for (int lane = 0; lane < frames; lane++) {
        if (!(doubtful >> lane & 1))
            continue;
        double complex one[entries];
        for (int i = 0; i < entries; i++)
            one[i] = bl_lanes_get(&exact[i], lane);
        bl_givens_round(one, antennas, streams, feedback->psi_bits, feedback->phi_bits);
        for (int i = 0; i < entries; i++)
            bl_lanes_set(&v[i], lane, (float complex)one[i]);
    }
}
