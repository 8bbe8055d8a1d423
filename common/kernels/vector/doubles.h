/* Complex numbers in double precision, one in each lane of a vector. */
#pragma once

#include "kernels/vector/simd.h"

typedef struct {
    vd re, im;
} vz;

typedef float half_vector __attribute__((vector_size(VECTOR_BYTES / 2), may_alias));

INLINE vd widen(const bl_reals *from, int lane)
{
    return __builtin_convertvector(*(const half_vector *)&from->lane[lane], vd);
}

INLINE vz widen_complex(const bl_lanes *from, int lane)
{
    return (vz){.re = widen(&from->re, lane), .im = widen(&from->im, lane)};
}

INLINE void narrow(bl_reals *to, int lane, vd value)
{
    *(half_vector *)&to->lane[lane] = __builtin_convertvector(value, half_vector);
}

INLINE void narrow_complex(bl_lanes *to, int lane, vz value)
{
    narrow(&to->re, lane, value.re);
    narrow(&to->im, lane, value.im);
}

INLINE vz scaled(vz a, vd factor)
{
    return (vz){.re = a.re * factor, .im = a.im * factor};
}

INLINE vz conjugate(vz a)
{
    return (vz){.re = a.re, .im = -a.im};
}

INLINE vz multiply_add(vz sum, vz a, vz b)
{
    return (vz){.re = sum.re + a.re * b.re - a.im * b.im, .im = sum.im + a.re * b.im + a.im * b.re};
}

/* a^H b */
INLINE vz inner(const vz *a, const vz *b, int length)
{
    vz sum = {0};
    for (int i = 0; i < length; i++)
        sum = multiply_add(sum, conjugate(a[i]), b[i]);
    return sum;
}

INLINE vz multiply(vz a, vz b)
{
    return multiply_add((vz){0}, a, b);
}

INLINE vz vz_select(vl condition, vz yes, vz no)
{
    return (vz){.re = vd_select(condition, yes.re, no.re),
                .im = vd_select(condition, yes.im, no.im)};
}

/* Bit l is set where the condition holds in lane l. */
INLINE uint32_t vl_bits(vl condition)
{
#if VECTOR_BYTES == 64
    return _mm512_movepi64_mask((__m512i)condition);
#elif defined(X86)
    return (uint32_t)X86(movemask_pd)((vd)condition);
#else
    return (uint32_t)((condition[0] & 1) | (condition[1] & 2));
#endif
}
