/* The work of OFDM: the FFT, the tapped delay line, and its response. */
#include "kernels/vector/simd.h"

INLINE vc sum(vc a, vc b)
{
    return (vc){.re = a.re + b.re, .im = a.im + b.im};
}

INLINE vc difference(vc a, vc b)
{
    return (vc){.re = a.re - b.re, .im = a.im - b.im};
}

INLINE vc turn(vc a, float re, float im)
{
    return (vc){.re = a.re * re - a.im * im, .im = a.re * im + a.im * re};
}

/* Decimation in frequency, or in time to undo it. */
INLINE void butterfly(vc *a, vc *b, float complex twiddle, bool inverse)
{
    const vc low = *a, high = inverse ? turn(*b, crealf(twiddle), -cimagf(twiddle)) : *b;
    *a = sum(low, high);
    *b = inverse ? difference(low, high)
                 : turn(difference(low, high), crealf(twiddle), cimagf(twiddle));
}

/* The stage of pairs `half` apart, and the one of pairs twice as far, in one trip to memory. */
INLINE void two_stages(const float complex *twiddles, int size, int half, bool inverse, int lane,
                       bl_lanes *values)
{
    const int stride = size / (4 * half);
    for (int start = 0; start < size; start += 4 * half)
        for (int i = 0; i < half; i++) {
            bl_lanes *at = values + start + i;
            vc x[4];
            for (int k = 0; k < 4; k++)
                x[k] = vc_load(at + k * half, lane);
            for (int stage = 0; stage < 2; stage++)
                for (int k = 0; k < 2; k++) {
                    if (stage == inverse)
                        butterfly(&x[k], &x[k + 2], twiddles[(i + k * half) * stride], inverse);
                    else
                        butterfly(&x[2 * k], &x[2 * k + 1], twiddles[2 * i * stride], inverse);
                }
            for (int k = 0; k < 4; k++)
                vc_store(at + k * half, lane, x[k]);
        }
}

/* The scale, and with an odd number of stages that of the neighbours, which needs no twiddle. */
INLINE void scale_pairs(int size, bool combines, int lane, bl_lanes *values)
{
    const float scale = 1 / sqrtf((float)size);
    for (int i = 0; i < size; i += 2) {
        const vc a = vc_load(&values[i], lane), b = vc_load(&values[i + 1], lane);
        const vc low = combines ? sum(a, b) : a, high = combines ? difference(a, b) : b;
        vc_store(&values[i], lane, (vc){.re = low.re * scale, .im = low.im * scale});
        vc_store(&values[i + 1], lane, (vc){.re = high.re * scale, .im = high.im * scale});
    }
}

void KERNEL(fft)(const float complex *twiddles, int size, bool inverse, int frames,
                 bl_lanes *values)
{
    const bool is_odd = __builtin_ctz((unsigned)size) % 2;
    for (int lane = 0; lane < frames; lane += FLOATS) {
        if (!inverse)
            for (int half = size / 4; half > is_odd; half /= 4)
                two_stages(twiddles, size, half, false, lane, values);
        scale_pairs(size, is_odd, lane, values);
        if (inverse)
            for (int half = 1 + is_odd; half < size; half *= 4)
                two_stages(twiddles, size, half, true, lane, values);
    }
}

void KERNEL(filter)(const bl_filter *filter, const bl_lanes *in, size_t samples, int frames,
                    bl_lanes *out)
{
    enum { TILE = BL_FILTER_TILE }; /* samples whose sums stay in registers */
    const ptrdiff_t rows = filter->rows, columns = filter->columns;
    for (int lane = 0; lane < frames; lane += FLOATS)
        for (ptrdiff_t time = 0; time < (ptrdiff_t)samples; time += TILE)
            for (ptrdiff_t row = 0; row < rows; row++) {
                vc sums[TILE] = {0};
                for (ptrdiff_t tap = 0; tap < filter->taps; tap++) {
                    const bl_lanes *gains = filter->gains + (tap * rows + row) * columns;
                    const bl_lanes *past = in + (time - filter->delays[tap]) * columns;
                    for (ptrdiff_t c = 0; c < columns; c++) {
                        const vc gain = vc_load(&gains[c], lane);
                        UNROLL(4)
                        for (ptrdiff_t i = 0; i < TILE; i++)
                            sums[i] = vc_multiply_add(sums[i], gain,
                                                      vc_load(&past[i * columns + c], lane));
                    }
                }
                for (ptrdiff_t i = 0; i < TILE; i++)
                    vc_store(&out[(time + i) * rows + row], lane, sums[i]);
            }
}

void KERNEL(weigh)(const bl_lanes *matrices, const float complex *weights, size_t count,
                   size_t entries, int frames, bl_lanes *out)
{
    for (int lane = 0; lane < frames; lane += FLOATS)
        for (size_t e = 0; e < entries; e++) {
            vc total = {0};
            for (size_t i = 0; i < count; i++)
                total = sum(total, turn(vc_load(&matrices[i * entries + e], lane),
                                        crealf(weights[i]), cimagf(weights[i])));
            vc_store(&out[e], lane, total);
        }
}

enum { MIXED_ROWS = 4 }; /* whose sums do not wait for each other */

INLINE void mix_rows(const bl_lanes *values, const float complex *weights, size_t count,
                     size_t rows, int lane, bl_lanes *out)
{
    vc totals[MIXED_ROWS] = {0};
    for (size_t i = 0; i < count; i++) {
        const vc value = vc_load(&values[i], lane);
        UNROLL(4)
        for (size_t row = 0; row < rows; row++) {
            const float complex weight = weights[row * count + i];
            totals[row] =
                vc_multiply_add(totals[row], value,
                                (vc){.re = vf_all(crealf(weight)), .im = vf_all(cimagf(weight))});
        }
    }
    for (size_t row = 0; row < rows; row++)
        vc_store(&out[row], lane, totals[row]);
}

void KERNEL(mix)(const bl_lanes *values, const float complex *weights, size_t count, size_t rows,
                 int frames, bl_lanes *out)
{
    for (int lane = 0; lane < frames; lane += FLOATS) {
        size_t row = 0;
        for (; row + MIXED_ROWS <= rows; row += MIXED_ROWS)
            mix_rows(values, weights + row * count, count, MIXED_ROWS, lane, out + row);
        for (; row < rows; row++)
            mix_rows(values, weights + row * count, count, 1, lane, out + row);
    }
}
