#include "fec/viterbi.h"

#include <math.h>

/* Rounding to steps of this many nats adds a variance of 0.01 to LLRs whose own is at least 2
 * wherever they matter. */
static const double COARSEST_STEP = 0.35;

struct bl_viterbi {
    const bl_kernels *kernels;
    bl_trellis trellis;
    bl_decoding decoding;
    size_t length;
};

bl_viterbi *bl_viterbi_create(bl_arena *arena, const bl_kernels *kernels,
                              const bl_convolutional *code, size_t bits, const uint32_t *places,
                              size_t length)
{
    const size_t steps = bl_convolutional_steps(code, bits);
    bl_viterbi *viterbi = BL_TAKE(arena, 1, bl_viterbi);
    uint32_t *rows = BL_TAKE(arena, steps * (size_t)code->trellis.outputs, uint32_t);
    uint32_t *decisions = BL_TAKE(arena, bits << (code->trellis.constraint - 1), uint32_t);
    if (arena->failed)
        return NULL;
    *viterbi = (bl_viterbi){.kernels = kernels,
                            .trellis = code->trellis,
                            .decoding = {.trellis = &viterbi->trellis,
                                         .bits = bits,
                                         .llrs = NULL,
                                         .rows = rows,
                                         .decisions = decisions},
                            .length = length};
    for (size_t step = 0; step < steps; step++)
        for (int j = 0; j < code->trellis.outputs; j++)
            *rows++ = bl_convolutional_keeps(code, step, j) ? *places++ : (uint32_t)length;
    return viterbi;
}

void bl_viterbi_decode(bl_viterbi *viterbi, const bl_reals *llrs, double nat, int frames,
                       uint32_t *bits)
{
    const int largest = INT16_MAX / ((viterbi->trellis.constraint + 1) * viterbi->trellis.outputs);
    bl_reals least, most, scale = {0};
    viterbi->kernels->magnitude_range(llrs, viterbi->length, frames, &least, &most);

    /* Each frame's largest LLR fills the integer range, so nothing is clipped. A frame with a
     * strong and a very weak subchannel would lose the weak one; it is decoded again in floats. */
    uint32_t too_coarse = 0;
    /* Among many weak LLRs, some are sure to be very near zero. */
    const float weak = fminf(fmaxf(400.0f / (float)viterbi->length, 0.25f), 4);
    for (int lane = 0; lane < frames; lane++) {
        const float step = most.lane[lane] / (float)largest;
        const bool scalable = step > 1e-30f;
        scale.lane[lane] = scalable ? 1 / step : 0;
        if (!scalable || (step > COARSEST_STEP * nat && least.lane[lane] < weak * step))
            too_coarse |= 1u << lane;
    }
    viterbi->decoding.llrs = llrs;
    if (__builtin_popcount(too_coarse) < frames)
        viterbi->kernels->viterbi(&viterbi->decoding, &scale, bits);
    if (too_coarse)
        viterbi->kernels->viterbi_float(&viterbi->decoding, too_coarse, bits);
}
