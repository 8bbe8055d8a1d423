#include "link/adaptation/information.h"

#include <assert.h>

enum { CONSTELLATIONS = 6, STEPS_IN_A_BIT = 8, ENTRIES = 113 };

/* By half the bits of a symbol, and by the capacity. */
static const float table[CONSTELLATIONS][ENTRIES] = {
#include "link/adaptation/information.inc"
};

float bl_bit_information(int symbol_bits, float capacity)
{
    assert(symbol_bits / 2 < CONSTELLATIONS);
    const float *row = table[symbol_bits / 2], place = capacity * STEPS_IN_A_BIT;
    if (!(place > 0))
        return 0;
    if (place >= ENTRIES - 1)
        return 1;
    const int below = (int)place;
    return row[below] + (place - (float)below) * (row[below + 1] - row[below]);
}
