#include "fec/interleaver.h"

#include "base/philox.h"

void bl_interleaver_fill(uint32_t *places, size_t length, uint64_t seed, int streams,
                         int symbol_bits)
{
    const bl_draw draw = {.key = seed, .purpose = BL_DRAW_INTERLEAVER, .frame = length};
    const size_t count = (size_t)streams, bits = (size_t)symbol_bits;
    /* Fisher and Yates's shuffle, inside out, on all the streams at once. */
    for (size_t i = 0; i < length; i++) {
        const size_t stream = i % count, rank = i / count;
        const size_t other = (size_t)(bl_philox_uniform(draw, (uint32_t)i) * (double)(rank + 1));
        places[i] = places[other * count + stream];
        places[other * count + stream] =
            (uint32_t)((rank / bits * count + stream) * bits + rank % bits);
    }
}
