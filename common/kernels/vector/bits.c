/* From lanes to sliced bits, and back to counts. */
#include "kernels/vector/simd.h"

void KERNEL(signs)(const bl_reals *llrs, size_t count, uint32_t *out)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t word = 0;
        for (int lane = 0; lane < BL_LANES; lane += FLOATS)
            word |= vf_greater_bits((vf){0}, vf_load(&llrs[i], lane)) << lane;
        out[i] = word;
    }
}

void KERNEL(count_differences)(const uint32_t *a, const uint32_t *b, size_t count,
                               uint32_t differences[BL_LANES])
{
    enum { PARTS = BL_LANES / FLOATS };
    vi sums[PARTS] = {0};
    for (size_t i = 0; i < count; i++)
        for (int part = 0; part < PARTS; part++)
            sums[part] -= ((a[i] ^ b[i]) & (1u << part * FLOATS << LANE_NUMBERS)) != 0;
    memcpy(differences, sums, sizeof sums);
}

void KERNEL(pick_lane)(const uint32_t *words, size_t count, int lane, uint32_t *out)
{
    for (size_t i = 0; i < count; i++, words += BL_LANES) {
        uint32_t word = 0;
        for (int first = 0; first < BL_LANES; first += FLOATS) {
            vu part;
            memcpy(&part, words + first, sizeof part);
            const vu ones = -(part >> lane & 1) & (vu)vf_all(1);
            word |= vf_greater_bits((vf)ones, (vf){0}) << first;
        }
        out[i] = word;
    }
}
