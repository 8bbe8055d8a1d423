#include "modem/constellation.h"

#include <math.h>

const char *const bl_modulation_names[] = {"4qam",  "16qam", "64qam", "256qam",  "4hex", "8hex",
                                           "16hex", "64hex", "bpsk",  "1024qam", NULL};

/* A point as its row, and its place in the row in half steps. */
typedef struct {
    int row, half_steps;
} grid_point;

#include "modem/hex_labels.inc"

int bl_modulation_bits(bl_modulation modulation)
{
    static const int bits[BL_MODULATIONS] = {2, 4, 6, 8, 2, 3, 4, 6, 1, 10};
    return bits[modulation];
}

static int gray_level(int label)
{
    int level = 0;
    for (; label; label >>= 1)
        level ^= label;
    return level;
}

static grid_point grid_point_of(bl_modulation modulation, int label)
{
    static const grid_point bpsk[] = {{0, 0}, {0, 2}};
    static const grid_point *const hex[] = {hex4, hex8, hex16, hex64, bpsk};
    if (!bl_modulation_is_qam(modulation))
        return hex[modulation - BL_4HEX][label];
    const int half = bl_modulation_bits(modulation) / 2;
    return (grid_point){.row = gray_level(label & ((1 << half) - 1)),
                        .half_steps = 2 * gray_level(label >> half)};
}

void bl_constellation_init(bl_constellation *constellation, bl_modulation modulation)
{
    const bool qam = bl_modulation_is_qam(modulation);
    const int bits = bl_modulation_bits(modulation), count = 1 << bits;
    const double aspect = qam ? 1 : sqrt(3) / 2;
    bl_constellation *c = constellation;
    *c = (bl_constellation){.modulation = modulation,
                            .alphabet = {.bits = bits, .levels = qam ? 1 << bits / 2 : 0}};

    double mean_x = 0, mean_y = 0, energy = 0;
    for (int label = 0; label < count; label++) {
        const grid_point at = grid_point_of(modulation, label);
        const double x = at.half_steps / 2.0, y = at.row;
        mean_x += x / count;
        mean_y += y / count;
        energy += (x * x + aspect * aspect * y * y) / count;
        if (!c->rows[at.row].count++ || x < c->rows[at.row].first)
            c->rows[at.row].first = x;
        if (at.row >= c->row_count)
            c->row_count = at.row + 1;
    }
    c->step = 1 / sqrt(energy - mean_x * mean_x - aspect * aspect * mean_y * mean_y);
    c->row_step = aspect * c->step;
    c->first_row = -mean_y;
    for (int row = 0; row < c->row_count; row++)
        c->rows[row].first -= mean_x;

    c->alphabet.step = (float)c->step;
    for (int label = 0; label < count; label++) {
        const grid_point at = grid_point_of(modulation, label);
        const double x = at.half_steps / 2.0 - mean_x, y = at.row - mean_y;
        c->rows[at.row].labels[lround(x - c->rows[at.row].first)] = (uint16_t)label;
        c->alphabet.points[label] = (float complex)(x * c->step + I * y * c->row_step);
        if (label < c->alphabet.levels)
            c->alphabet.amplitudes[label] = cimagf(c->alphabet.points[label]);
    }
}
