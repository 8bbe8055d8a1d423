#include "fec/interleaver.h"

#include "base/philox.h"

void bl_interleaver_fill(uint32_t *places, size_t length, uint64_t seed, int streams,
                         int symbol_bits)
{
    const bl_draw draw = {.key = seed, .purpose = BL_DRAW_INTERLEAVER, .frame = length};
    const uint32_t count = (uint32_t)streams, bits = (uint32_t)symbol_bits;
    /* Fisher and Yates's shuffle, inside out, on all the streams at once. The draws come first, so
     * that neither they nor the exchanges wait for each other. */
    for (uint32_t i = 0; i < length; i++) {
        const uint32_t rank = i / count;
        places[i] = (uint32_t)(bl_philox_uniform(draw, i) * (rank + 1.0));
    }
    for (uint32_t i = 0; i < length; i++) {
        const uint32_t stream = i % count, rank = i / count, other = places[i] * count + stream;
        places[i] = places[other];
        places[other] = (rank / bits * count + stream) * bits + rank % bits;
    }
}
