#include "mimo/alamouti.h"

#include <math.h>

void bl_alamouti_encode(const bl_lanes *symbols, size_t codewords, bl_lanes *cells)
{
    for (size_t i = 0; i < codewords; i++, symbols += 2, cells += 4) {
        const bl_lanes a = symbols[0], b = symbols[1];
        cells[0] = cells[3] = a;
        cells[1] = cells[2] = b;
        for (int lane = 0; lane < BL_LANES; lane++) {
            cells[2].re.lane[lane] = -b.re.lane[lane];
            cells[3].im.lane[lane] = -a.im.lane[lane];
        }
    }
}

void bl_alamouti_filter(const bl_lanes *channel, int antennas, bl_lanes *filter, bl_reals *gain)
{
    bl_reals energy = {0}, scale;
    for (int i = 0; i < 2 * antennas; i++)
        bl_lanes_add_energy(&energy, &channel[i]);
    for (int lane = 0; lane < BL_LANES; lane++) {
        gain->lane[lane] = sqrtf(energy.lane[lane]);
        scale.lane[lane] = energy.lane[lane] > 0 ? 1 / gain->lane[lane] : 0;
    }
    for (int i = 0; i < 2 * antennas; i++) {
        bl_lanes *entry = &filter[i % 2 * antennas + i / 2];
        for (int lane = 0; lane < BL_LANES; lane++) {
            entry->re.lane[lane] = scale.lane[lane] * channel[i].re.lane[lane];
            entry->im.lane[lane] = -scale.lane[lane] * channel[i].im.lane[lane];
        }
    }
}

void bl_alamouti_combine(bl_lanes *cells, size_t codewords)
{
    for (size_t i = 0; i < codewords; i++) {
        const bl_lanes *first = &cells[4 * i], *second = first + 2;
        bl_lanes a, b;
        for (int lane = 0; lane < BL_LANES; lane++) {
            a.re.lane[lane] = first[0].re.lane[lane] + second[1].re.lane[lane];
            a.im.lane[lane] = first[0].im.lane[lane] - second[1].im.lane[lane];
            b.re.lane[lane] = first[1].re.lane[lane] - second[0].re.lane[lane];
            b.im.lane[lane] = first[1].im.lane[lane] + second[0].im.lane[lane];
        }
        cells[2 * i] = a;
        cells[2 * i + 1] = b;
    }
}
