/* Sine and cosine, from an angle in integers. */
#pragma once

#include "kernels/vector/simd.h"

/* A point on the unit circle: 31 bits pick an angle in the right half, one the half. */
INLINE vc unit_phasor(vu word)
{
    const vf x = __builtin_convertvector((vi)(word | 1), vf) * (float)(M_PI_2 * 0x1p-31);
    const vf x2 = x * x;
    /* Taylor series, within 6e-8 for |x| <= pi/2. */
    vf sine = vf_all(-1.0f / 39916800.0f), cosine = vf_all(1.0f / 479001600.0f);
    static const float sine_terms[] = {1.0f / 362880, -1.0f / 5040, 1.0f / 120, -1.0f / 6, 1};
    static const float cosine_terms[] = {-1.0f / 3628800, 1.0f / 40320, -1.0f / 720,
                                         1.0f / 24,       -0.5f,        1};
    for (int i = 0; i < 5; i++)
        sine = sine * x2 + sine_terms[i];
    for (int i = 0; i < 6; i++)
        cosine = cosine * x2 + cosine_terms[i];
    return (vc){.re = (vf)((vu)cosine ^ (word << 31)), .im = sine * x};
}
