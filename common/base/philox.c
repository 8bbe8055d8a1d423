#include "base/philox.h"

#include <math.h>
#include <string.h>

void bl_philox(bl_draw draw, uint32_t index, uint32_t out[4])
{
    uint32_t x[4] = {index, draw.purpose, (uint32_t)draw.frame, (uint32_t)(draw.frame >> 32)};
    uint32_t key0 = (uint32_t)draw.key, key1 = (uint32_t)(draw.key >> 32);
    for (int round = 0; round < BL_PHILOX_ROUNDS; round++) {
        const uint64_t first = (uint64_t)BL_PHILOX_MULTIPLIER_0 * x[0];
        const uint64_t second = (uint64_t)BL_PHILOX_MULTIPLIER_1 * x[2];
        x[0] = (uint32_t)(second >> 32) ^ x[1] ^ key0;
        x[1] = (uint32_t)second;
        x[2] = (uint32_t)(first >> 32) ^ x[3] ^ key1;
        x[3] = (uint32_t)first;
        key0 += BL_PHILOX_KEY_STEP_0;
        key1 += BL_PHILOX_KEY_STEP_1;
    }
    memcpy(out, x, sizeof x);
}

double bl_philox_uniform(bl_draw draw, uint32_t index)
{
    uint32_t words[4];
    bl_philox(draw, index, words);
    return ((double)((uint64_t)words[0] << 20 | words[1] >> 12) + 0.5) * 0x1p-52;
}

uint64_t bl_philox_key(uint64_t seed, double snr_db)
{
    /* In whole microdecibels, so that 0.3 and 3 * 0.1 are the same point. */
    const uint64_t point = (uint64_t)llround(snr_db * 1e6);
    uint32_t words[4];
    bl_philox((bl_draw){.key = seed, .purpose = BL_DRAW_KEY, .frame = point}, 0, words);
    return (uint64_t)words[1] << 32 | words[0];
}
