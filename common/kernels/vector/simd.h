/* Vectors of the widest kind that this file is compiled for. Arithmetic uses the compiler's vector
 * extensions. Each function here has a portable form, and a short cut where x86 has one. */
#pragma once

#include "kernels/vector/level.h"

#include <math.h>
#include <string.h>

#if defined(__AVX512BW__)
#define VECTOR_BYTES 64
#define X86(operation) _mm512_##operation
#define X86_INTEGERS __m512i
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#define X86(operation) _mm256_##operation
#define X86_INTEGERS __m256i
#elif defined(__SSE2__)
#define VECTOR_BYTES 16
#define X86(operation) _mm_##operation
#define X86_INTEGERS __m128i
#else
#define VECTOR_BYTES 16
#endif
#ifdef X86
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))
#define PRAGMA(words) _Pragma(#words)
#ifdef BL_SANITIZED /* instrumenting the unrolled loops takes minutes */
#define UNROLL(times)
#else
#define UNROLL(times) PRAGMA(GCC unroll times)
#endif
/* Keeps the compiler from loading a vector again for each of its uses. */
#ifdef X86
#define IN_REGISTER(vector) __asm__("" : "+v"(vector))
#else
#define IN_REGISTER(vector) (void)(vector)
#endif
#define VECTOR __attribute__((vector_size(VECTOR_BYTES), may_alias))

enum { DOUBLES = VECTOR_BYTES / 8, FLOATS = VECTOR_BYTES / 4, SHORTS = VECTOR_BYTES / 2 };

typedef float vf VECTOR;
typedef double vd VECTOR;
typedef int32_t vi VECTOR;
typedef uint32_t vu VECTOR;
typedef int64_t vl VECTOR;
typedef int16_t vs VECTOR;
typedef uint16_t vw VECTOR;

typedef struct {
    vf re, im;
} vc;

/* Index lists for the shuffles below. */
#if VECTOR_BYTES == 64
#define LANE_LIST(f)                                                                               \
    f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7), f(8), f(9), f(10), f(11), f(12), f(13), f(14), \
        f(15)
#elif VECTOR_BYTES == 32
#define LANE_LIST(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#else
#define LANE_LIST(f) f(0), f(1), f(2), f(3)
#endif
#define SAME(i) (i)
#define EVEN(i) (2 * (i))
#define ODD(i) (2 * (i) + 1)
#define ZIP_LOW(i) ((i) / 2 + (i) % 2 * FLOATS)
#define ZIP_HIGH(i) (ZIP_LOW(i) + FLOATS / 2)
#define LOW_HALVES(i) ((i) + (i) % 2 * (FLOATS - 1))
#define HIGH_HALVES(i) (LOW_HALVES(i) + 1)
#ifdef __clang__
#define PERMUTE(index_type, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define PERMUTE(index_type, a, b, ...) __builtin_shuffle(a, b, (index_type){__VA_ARGS__})
#endif
#define SHUFFLE(a, b, pattern) PERMUTE(vi, a, b, LANE_LIST(pattern))
#define LANE_NUMBERS ((vu){LANE_LIST(SAME)})

INLINE vf vf_load(const bl_reals *from, int lane)
{
    return *(const vf *)&from->lane[lane];
}

INLINE void vf_store(bl_reals *to, int lane, vf value)
{
    *(vf *)&to->lane[lane] = value;
}

INLINE vf vf_load_unaligned(const float *from)
{
    vf value;
    memcpy(&value, from, sizeof value);
    return value;
}

/* Adds to the floats at an address that need not be aligned. */
INLINE void vf_add_to(float *to, vf value)
{
    value += vf_load_unaligned(to);
    memcpy(to, &value, sizeof value);
}

INLINE vc vc_load(const bl_lanes *from, int lane)
{
    return (vc){.re = vf_load(&from->re, lane), .im = vf_load(&from->im, lane)};
}

INLINE void vc_store(bl_lanes *to, int lane, vc value)
{
    vf_store(&to->re, lane, value.re);
    vf_store(&to->im, lane, value.im);
}

INLINE vf vf_all(float value)
{
    return value - (vf){0};
}

/* sum + a b */
INLINE vc vc_multiply_add(vc sum, vc a, vc b)
{
    return (vc){.re = sum.re + a.re * b.re - a.im * b.im, .im = sum.im + a.re * b.im + a.im * b.re};
}

INLINE vf vf_select(vi condition, vf yes, vf no)
{
    return (vf)((condition & (vi)yes) | (~condition & (vi)no));
}

INLINE vd vd_select(vl condition, vd yes, vd no)
{
    return (vd)((condition & (vl)yes) | (~condition & (vl)no));
}

/* Lane l is `yes` where bit l is set. */
INLINE vf vf_select_bits(uint32_t bits, vf yes, vf no)
{
#if VECTOR_BYTES == 64
    return _mm512_mask_blend_ps((__mmask16)bits, no, yes);
#else
    return vf_select((bits & (1u << LANE_NUMBERS)) != 0, yes, no);
#endif
}

INLINE vf vf_abs(vf a)
{
    return (vf)((vi)a & INT32_MAX);
}

/* To the nearest whole number, for |a| < 2^22. */
INLINE vf vf_round(vf a)
{
    return (a + 0x1.8p23f) - 0x1.8p23f;
}

INLINE vf vf_min(vf a, vf b)
{
#ifdef X86
    return X86(min_ps)(a, b);
#else
    for (int l = 0; l < FLOATS; l++)
        a[l] = fminf(a[l], b[l]);
    return a;
#endif
}

INLINE vf vf_max(vf a, vf b)
{
#ifdef X86
    return X86(max_ps)(a, b);
#else
    return -vf_min(-a, -b);
#endif
}

INLINE vs vs_min(vs a, vs b)
{
#ifdef X86
    return (vs)X86(min_epi16)((X86_INTEGERS)a, (X86_INTEGERS)b);
#else
    return ((a < b) & a) | (~(a < b) & b);
#endif
}

INLINE vs vs_max(vs a, vs b)
{
#ifdef X86
    return (vs)X86(max_epi16)((X86_INTEGERS)a, (X86_INTEGERS)b);
#else
    return ((a > b) & a) | (~(a > b) & b);
#endif
}

INLINE vs vs_wrapping_sum(vs a, vs b)
{
    return (vs)((vw)a + (vw)b);
}

INLINE vs vs_wrapping_difference(vs a, vs b)
{
    return (vs)((vw)a - (vw)b);
}

INLINE vs vs_abs(vs a)
{
#if VECTOR_BYTES > 16
    return (vs)X86(abs_epi16)((X86_INTEGERS)a);
#else
    return vs_max(a, vs_wrapping_difference((vs){0}, a));
#endif
}

/* -a where `signs` is negative, and a elsewhere. */
INLINE vs vs_negate_where(vs a, vs signs)
{
#if VECTOR_BYTES == 64
    return (vs)_mm512_mask_sub_epi16((__m512i)a, _mm512_movepi16_mask((__m512i)signs),
                                     _mm512_setzero_si512(), (__m512i)a);
#else
    return vs_wrapping_difference(a ^ signs >> 15, signs >> 15);
#endif
}

INLINE vs vs_select_equal(vs a, vs b, vs yes, vs no)
{
#if VECTOR_BYTES == 64
    return (vs)_mm512_mask_blend_epi16(_mm512_cmpeq_epi16_mask((__m512i)a, (__m512i)b), (__m512i)no,
                                       (__m512i)yes);
#else
    return no ^ ((a == b) & (yes ^ no));
#endif
}

/* a - b, or 0 if b is the larger. Neither is negative. */
INLINE vs vs_excess(vs a, vs b)
{
#ifdef X86
    return (vs)X86(subs_epu16)((X86_INTEGERS)a, (X86_INTEGERS)b);
#else
    return vs_wrapping_difference(vs_max(a, b), b);
#endif
}

INLINE vf vf_sqrt(vf a)
{
#ifdef X86
    return X86(sqrt_ps)(a);
#else
    for (int l = 0; l < FLOATS; l++)
        a[l] = sqrtf(a[l]);
    return a;
#endif
}

INLINE vd vd_sqrt(vd a)
{
#ifdef X86
    return X86(sqrt_pd)(a);
#else
    for (int l = 0; l < DOUBLES; l++)
        a[l] = sqrt(a[l]);
    return a;
#endif
}

/* The two halves of each 64-bit product. */
INLINE void vu_multiply_wide(vu a, uint32_t factor, vu *high, vu *low)
{
#ifdef X86
    const X86_INTEGERS factors = (X86_INTEGERS)((vu){0} + factor);
    const vu even = (vu)X86(mul_epu32)((X86_INTEGERS)a, factors);
    const vu odd = (vu)X86(mul_epu32)(X86(srli_epi64)((X86_INTEGERS)a, 32), factors);
    *low = SHUFFLE(even, odd, LOW_HALVES);
    *high = SHUFFLE(even, odd, HIGH_HALVES);
#else
    typedef uint64_t wide __attribute__((vector_size(2 * VECTOR_BYTES)));
    *high = __builtin_convertvector(__builtin_convertvector(a, wide) * factor >> 32, vu);
    *low = a * factor;
#endif
}

/* Rounds two vectors of floats into one of shorts. */
INLINE vs vs_from_floats(vf low, vf high)
{
#ifdef X86
    const X86_INTEGERS packed = X86(packs_epi32)(X86(cvtps_epi32)(low), X86(cvtps_epi32)(high));
#if VECTOR_BYTES == 64
    return (vs)PERMUTE(vl, packed, packed, 0, 2, 4, 6, 1, 3, 5, 7);
#elif VECTOR_BYTES == 32
    return (vs)PERMUTE(vl, packed, packed, 0, 2, 1, 3);
#else
    return (vs)packed;
#endif
#else
    return PERMUTE(vs, (vs) __builtin_convertvector(vf_round(low), vi),
                   (vs) __builtin_convertvector(vf_round(high), vi), 0, 2, 4, 6, 8, 10, 12, 14);
#endif
}

/* Bit l is set where a > b in lane l. */
INLINE uint32_t vf_greater_bits(vf a, vf b)
{
#if VECTOR_BYTES == 64
    return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ);
#elif defined(X86)
    return (uint32_t)X86(movemask_ps)((vf)(a > b));
#else
    const vu bits = (vu)(a > b) & (1u << LANE_NUMBERS);
    return bits[0] | bits[1] | bits[2] | bits[3];
#endif
}

INLINE vf vf_gather(const float *table, vi indices)
{
    vf values;
    for (int l = 0; l < FLOATS; l++)
        values[l] = table[indices[l]];
    return values;
}

/* Transposes a square of vectors. Enough perfect shuffles of its rows do that. */
INLINE void vf_transpose(vf square[FLOATS])
{
    UNROLL(4)
    for (int round = 1; round < FLOATS; round *= 2) {
        vf next[FLOATS];
        UNROLL(8)
        for (int i = 0; i < FLOATS / 2; i++) {
            next[2 * i] = SHUFFLE(square[i], square[i + FLOATS / 2], ZIP_LOW);
            next[2 * i + 1] = SHUFFLE(square[i], square[i + FLOATS / 2], ZIP_HIGH);
        }
        UNROLL(16)
        for (int i = 0; i < FLOATS; i++)
            square[i] = next[i];
    }
}

/* vf_pack moves the lanes whose bits were set to the front, in order. The rest hold anything. */
#if VECTOR_BYTES == 64
typedef __mmask16 packing;
INLINE packing packing_of(uint32_t bits)
{
    return (packing)bits;
}

INLINE vf vf_pack(vf values, packing kept)
{
    return _mm512_mask_compress_ps(values, kept, values);
}
#else
typedef vu packing;
INLINE packing packing_of(uint32_t bits)
{
    /* The numbers of the bits that are set in four, a nibble each. */
    static const uint16_t lists[16] = {0x0, 0x0,  0x1,  0x10,  0x2,  0x20,  0x21,  0x210,
                                       0x3, 0x30, 0x31, 0x310, 0x32, 0x320, 0x321, 0x3210};
    const uint32_t upper = (lists[bits >> 4] + 0x4444u) << 4 * __builtin_popcount(bits & 15);
    return ((lists[bits & 15] | upper) >> 4 * LANE_NUMBERS) % FLOATS;
}

INLINE vf vf_pack(vf values, packing kept)
{
#if VECTOR_BYTES == 32
    return _mm256_permutevar8x32_ps(values, (__m256i)kept);
#else
    return (vf){values[kept[0]], values[kept[1]], values[kept[2]], values[kept[3]]};
#endif
}
#endif

/* All the lanes as shorts. Part p is made of the floats at two places, which are chosen so that the
 * pack instruction leaves the lanes in order. */
enum { SHORT_PARTS = BL_LANES / SHORTS };
typedef struct {
    vs part[SHORT_PARTS];
} all_shorts;

INLINE all_shorts shorts_from_floats(const bl_reals *values, const bl_reals *scale)
{
    all_shorts shorts;
    for (int p = 0; p < SHORT_PARTS; p++) {
        const int low = p * (FLOATS == 4 ? 8 : FLOATS), high = low + (FLOATS == 4 ? 4 : 16);
        shorts.part[p] = vs_from_floats(vf_load(values, low) * vf_load(scale, low),
                                        vf_load(values, high) * vf_load(scale, high));
    }
    return shorts;
}

INLINE all_shorts shorts_add(all_shorts a, all_shorts b)
{
    for (int p = 0; p < SHORT_PARTS; p++)
        a.part[p] += b.part[p];
    return a;
}

/* The lesser of a and b. Bit l of *choices is set where that is b. */
INLINE all_shorts shorts_choose(all_shorts a, all_shorts b, uint32_t *choices)
{
#if VECTOR_BYTES == 64
    _store_mask32(choices, _mm512_cmpgt_epi16_mask((__m512i)a.part[0], (__m512i)b.part[0]));
#else
    uint32_t bits = 0;
    for (int p = 0; p < SHORT_PARTS; p += 2) {
        const vs first = a.part[p] > b.part[p], second = a.part[p + 1] > b.part[p + 1];
#ifdef X86
        const X86_INTEGERS packed = X86(packs_epi16)((X86_INTEGERS)first, (X86_INTEGERS)second);
        bits |= (uint32_t)X86(movemask_epi8)(packed) << p * SHORTS;
#else
        const vs weights = {1, 2, 4, 8, 16, 32, 64, 128};
        const vs marks = (first & weights) | (second & weights) << 8;
        uint16_t sum = 0;
        for (int l = 0; l < SHORTS; l++)
            sum += (uint16_t)marks[l];
        bits |= (uint32_t)sum << p * SHORTS;
#endif
    }
    *choices = bits;
#endif
    for (int p = 0; p < SHORT_PARTS; p++)
        a.part[p] = vs_min(a.part[p], b.part[p]);
    return a;
}
