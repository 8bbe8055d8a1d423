/* Philox4x32-10 in every lane, and Gaussians from it by Box and Muller's method. */
#include "kernels/vector/phasor.h"

typedef struct {
    vu x[4];
} counters;

INLINE counters philox(uint64_t key, counters c)
{
    uint32_t key0 = (uint32_t)key, key1 = (uint32_t)(key >> 32);
    UNROLL(10)
    for (int round = 0; round < BL_PHILOX_ROUNDS; round++) {
        vu high0, low0, high1, low1;
        vu_multiply_wide(c.x[0], BL_PHILOX_MULTIPLIER_0, &high0, &low0);
        vu_multiply_wide(c.x[2], BL_PHILOX_MULTIPLIER_1, &high1, &low1);
        c = (counters){.x = {high1 ^ c.x[1] ^ key0, low1, high0 ^ c.x[3] ^ key1, low0}};
        key0 += BL_PHILOX_KEY_STEP_0;
        key1 += BL_PHILOX_KEY_STEP_1;
    }
    return c;
}

void KERNEL(random_words)(bl_draw draw, size_t count, uint32_t *out)
{
    enum { GROUP = BL_WORD_GROUP / 4 };
    const vu zero = {0};
    const size_t used = (count + BL_WORD_GROUP - 1) / BL_WORD_GROUP * GROUP;
    for (size_t i = 0; i < used; i += FLOATS) {
        const counters words = philox(
            draw.key,
            (counters){.x = {LANE_NUMBERS + (uint32_t)i, zero + (uint32_t)draw.purpose,
                             zero + (uint32_t)draw.frame, zero + (uint32_t)(draw.frame >> 32)}});
        for (size_t w = 0; w < 4; w++)
            memcpy(out + i / GROUP * BL_WORD_GROUP + w * GROUP + i % GROUP, &words.x[w],
                   sizeof(vu));
    }
}

/* -ln u, for u = (word + 1/2) / 2^32. The least u puts the largest deviate at 6.76 sigma. */
INLINE vf minus_log_uniform(vu word)
{
    const vf scaled = __builtin_convertvector((vi)(word >> 8), vf) * 256.0f +
                      (__builtin_convertvector((vi)(word & 255), vf) + 0.5f);
    /* scaled = 2^exponent m with m in [1/sqrt 2, sqrt 2), and ln m = 2 atanh((m - 1)/(m + 1)). */
    const vi exponent = ((vi)scaled - 0x3F3504F3) >> 23;
    const vf m = (vf)((vi)scaled - (exponent << 23));
    const vf s = (m - 1.0f) / (m + 1.0f), s2 = s * s;
    const vf series = 2.0f + s2 * (2.0f / 3 + s2 * (2.0f / 5 + s2 * (2.0f / 7 + s2 * (2.0f / 9))));
    return __builtin_convertvector(32 - exponent, vf) * (float)M_LN2 - s * series;
}

/* Adds CN(0, deviation^2), made from two random words. */
INLINE vc add_gaussian(vc old, const vu *pair, float deviation)
{
    const vf radius = deviation * vf_sqrt(minus_log_uniform(pair[0]));
    const vc phasor = unit_phasor(pair[1]);
    return (vc){.re = old.re + radius * phasor.re, .im = old.im + radius * phasor.im};
}

/* Counter `index` of the frames draw.frame + lane. */
INLINE counters words_of_frames(bl_draw draw, uint64_t first_lane, size_t index)
{
    const vu zero = {0};
    const uint64_t frame = draw.frame + first_lane;
    const vu low = LANE_NUMBERS + (uint32_t)frame;
    const vu high = (uint32_t)(frame >> 32) - (vu)(low < (uint32_t)frame);
    return philox(draw.key, (counters){.x = {zero + (uint32_t)index, zero + (uint32_t)draw.purpose,
                                             low, high}});
}

enum { RUN_VECTORS = 32 }; /* two short loops overlap their iterations better than one long one */

void KERNEL(add_gaussians)(bl_draw draw, size_t first, size_t count, float deviation, int frames,
                           bl_lanes *values)
{
    for (int lane = 0; lane < frames; lane += FLOATS)
        for (size_t start = 0; start < count; start += RUN_VECTORS) {
            const size_t run = count - start < RUN_VECTORS ? count - start : RUN_VECTORS;
            counters words[RUN_VECTORS / 2];
            for (size_t i = 0; 2 * i < run; i++)
                words[i] = words_of_frames(draw, (uint64_t)lane, (first + start) / 2 + i);
            for (size_t i = 0; i < run; i++)
                vc_store(&values[start + i], lane,
                         add_gaussian(vc_load(&values[start + i], lane), &words[i / 2].x[i % 2 * 2],
                                      deviation));
        }
}

INLINE void add_to_antenna(const counters *words, size_t vectors, size_t antenna, float deviation,
                           bl_waveforms waveforms)
{
    float *re = waveforms.first + 2 * antenna * waveforms.stride, *im = re + waveforms.stride;
    for (size_t i = 0; i < vectors; i++) {
        const vc noise = add_gaussian((vc){0}, &words[i].x[antenna % 2 * 2], deviation);
        vf_add_to(re + i * FLOATS, noise.re);
        vf_add_to(im + i * FLOATS, noise.im);
    }
}

void KERNEL(add_waveform_gaussians)(bl_draw draw, size_t antennas, size_t samples, float deviation,
                                    bl_waveforms waveforms)
{
    for (size_t start = 0; start < samples; start += RUN_VECTORS * FLOATS) {
        const size_t left = (samples - start + FLOATS - 1) / FLOATS;
        const size_t vectors = left < RUN_VECTORS ? left : RUN_VECTORS;
        const bl_waveforms part = {.first = waveforms.first + start, .stride = waveforms.stride};
        counters words[RUN_VECTORS];
        for (size_t antenna = 0; antenna < antennas; antenna += 2) {
            for (size_t i = 0; i < vectors; i++)
                words[i] = words_of_frames(draw, start + i * FLOATS, antenna / 2);
            add_to_antenna(words, vectors, antenna, deviation, part);
            if (antenna + 1 < antennas)
                add_to_antenna(words, vectors, antenna + 1, deviation, part);
        }
    }
}

/* Each counter gives two neighbouring values, so four vectors of floats take one of counters. */
INLINE void add_to_pairs(const counters *words, float deviation, float complex *values)
{
    vf parts[4];
    memcpy(parts, values, sizeof parts);
    const vf re[2] = {SHUFFLE(parts[0], parts[1], EVEN), SHUFFLE(parts[2], parts[3], EVEN)};
    const vf im[2] = {SHUFFLE(parts[0], parts[1], ODD), SHUFFLE(parts[2], parts[3], ODD)};
    const vu *x = words->x;
    const vu low[2] = {SHUFFLE(x[0], x[2], ZIP_LOW), SHUFFLE(x[1], x[3], ZIP_LOW)};
    const vu high[2] = {SHUFFLE(x[0], x[2], ZIP_HIGH), SHUFFLE(x[1], x[3], ZIP_HIGH)};
    for (int half = 0; half < 2; half++) {
        const vc sum =
            add_gaussian((vc){.re = re[half], .im = im[half]}, half ? high : low, deviation);
        const vf first = SHUFFLE(sum.re, sum.im, ZIP_LOW),
                 second = SHUFFLE(sum.re, sum.im, ZIP_HIGH);
        memcpy(values + half * FLOATS, &first, sizeof first);
        memcpy(values + half * FLOATS + FLOATS / 2, &second, sizeof second);
    }
}

void KERNEL(add_frame_gaussians)(bl_draw draw, size_t first, size_t count, float deviation,
                                 size_t step, float complex *values)
{
    enum { VALUES = 2 * FLOATS, RUN = 16 * VALUES };
    const vu zero = {0};
    for (size_t start = 0; start < count; start += RUN) {
        const size_t run = count - start < RUN ? count - start : RUN;
        counters words[RUN / VALUES];
        for (size_t i = 0; i < run; i += VALUES)
            words[i / VALUES] =
                philox(draw.key,
                       (counters){.x = {LANE_NUMBERS + (uint32_t)((first + start + i) / 2),
                                        zero + (uint32_t)draw.purpose, zero + (uint32_t)draw.frame,
                                        zero + (uint32_t)(draw.frame >> 32)}});

        /* Values that do not fill whole vectors side by side go through a copy. */
        float complex copy[RUN];
        float complex *own = values + start * step;
        const bool is_copied = step != 1 || run < RUN;
        if (is_copied) {
            memset(copy, 0, sizeof copy);
            for (size_t i = 0; i < run; i++)
                copy[i] = own[i * step];
        }
        for (size_t i = 0; i < run; i += VALUES)
            add_to_pairs(&words[i / VALUES], deviation, (is_copied ? copy : own) + i);
        if (is_copied)
            for (size_t i = 0; i < run; i++)
                own[i * step] = copy[i];
    }
}
