/* The data of 32 frames side by side, and arithmetic on it that is too small to need a kernel. */
#pragma once

#include <complex.h>

enum { BL_LANES = 32 };

/* One real number, or one complex number, of each frame. */
typedef struct {
    _Alignas(64) float lane[BL_LANES];
} bl_reals;
typedef struct {
    bl_reals re, im;
} bl_lanes;

/* The number in one lane. */
static inline float complex bl_lanes_get(const bl_lanes *lanes, int lane)
{
    return __builtin_complex(lanes->re.lane[lane], lanes->im.lane[lane]);
}

/* Puts a number in one lane. */
static inline void bl_lanes_set(bl_lanes *lanes, int lane, float complex value)
{
    lanes->re.lane[lane] = crealf(value);
    lanes->im.lane[lane] = cimagf(value);
}

/* Puts the same number in every lane. */
static inline void bl_lanes_fill(bl_lanes *lanes, float complex value)
{
    for (int l = 0; l < BL_LANES; l++)
        bl_lanes_set(lanes, l, value);
}

/* sum += factor * term, in the lanes of these frames. */
static inline void bl_lanes_add(bl_lanes *restrict sum, const bl_lanes *restrict term, float factor,
                                int frames)
{
    for (int l = 0; l < frames; l++) {
        sum->re.lane[l] += factor * term->re.lane[l];
        sum->im.lane[l] += factor * term->im.lane[l];
    }
}

/* sum += factor * term, with a complex factor, in all lanes. */
static inline void bl_lanes_add_product(bl_lanes *restrict sum, const bl_lanes *restrict term,
                                        float complex factor)
{
    const float re = crealf(factor), im = cimagf(factor);
    for (int l = 0; l < BL_LANES; l++) {
        sum->re.lane[l] += re * term->re.lane[l] - im * term->im.lane[l];
        sum->im.lane[l] += re * term->im.lane[l] + im * term->re.lane[l];
    }
}

/* sum += |term|^2, in all lanes. */
static inline void bl_lanes_add_energy(bl_reals *restrict sum, const bl_lanes *restrict term)
{
    for (int l = 0; l < BL_LANES; l++)
        sum->lane[l] += term->re.lane[l] * term->re.lane[l] + term->im.lane[l] * term->im.lane[l];
}
