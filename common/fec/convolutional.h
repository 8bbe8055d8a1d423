/* A punctured convolutional code, and its encoder. */
#pragma once

#include "kernels/kernels.h"

enum { BL_MAX_PERIOD = 32 };

typedef struct {
    bl_trellis trellis;
    int period;                       /* of the puncturing, in steps */
    uint32_t kept[BL_MAX_GENERATORS]; /* bit p: this output is sent at step p of the period */
} bl_convolutional;

/* Whether the puncturing pattern sends this output of the encoder at this step. */
static inline bool bl_convolutional_keeps(const bl_convolutional *code, size_t step, int output)
{
    return code->kept[output] >> step % (size_t)code->period & 1;
}

/* The steps of a frame: its information bits and the tail. */
static inline size_t bl_convolutional_steps(const bl_convolutional *code, size_t bits)
{
    return bits + (size_t)code->trellis.constraint - 1;
}

/* The bits sent in the first `steps` steps. */
size_t bl_convolutional_kept_bits(const bl_convolutional *code, size_t steps);

/* The usual pattern for rate k/(k+1), such as "11:10", or NULL if none is tabled. */
const char *bl_convolutional_tabled_pattern(const bl_trellis *trellis, int k);

/* Gives the code the usual pattern for rate k/(k+1), which must be tabled. */
void bl_convolutional_set_rate(bl_convolutional *code, int k);

/* Encodes sliced bits and the tail into mother[output][step], with nothing punctured yet. */
void bl_convolutional_encode(const bl_convolutional *code, const uint32_t *bits, size_t count,
                             uint32_t *mother);
