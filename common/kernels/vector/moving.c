/* A channel that moves in time. Here the lanes hold consecutive samples, or sinusoids. */
#include "kernels/vector/phasor.h"

typedef uint64_t vq VECTOR;

void KERNEL(sum_sinusoids)(const bl_sinusoids *sinusoids, uint64_t first, size_t count,
                           size_t stride, float complex *sums)
{
    enum { VECTORS = BL_SINUSOIDS / DOUBLES };
    const vq *steps = (const vq *)sinusoids->steps;
    vq phases[VECTORS];
    for (int i = 0; i < VECTORS; i++)
        phases[i] = ((const vq *)sinusoids->phases)[i] + first * steps[i];
    for (size_t time = 0; time < count; time++) {
        vc total = {0};
        for (int i = 0; i < VECTORS; i += 2) {
            /* Half a turn is taken out of the angle, and comes back as a sign. */
            const vu angle = SHUFFLE((vu)phases[i], (vu)phases[i + 1], ODD);
            const vu sign = (angle + (1u << 30)) & 1u << 31;
            const vc phasor = unit_phasor(angle << 1);
            total.re += (vf)((vu)phasor.re ^ sign);
            total.im += (vf)((vu)phasor.im ^ sign);
            phases[i] += steps[i];
            phases[i + 1] += steps[i + 1];
        }
        vf parts = SHUFFLE(total.re, total.im, EVEN) + SHUFFLE(total.re, total.im, ODD);
        for (int width = FLOATS; width > 2; width /= 2)
            parts = SHUFFLE(parts, parts, EVEN) + SHUFFLE(parts, parts, ODD);
        sums[time * stride] = __builtin_complex(parts[0], parts[1]);
    }
}

INLINE vf load(const float *from)
{
    vf value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void add_to(float *to, vf value)
{
    value += load(to);
    memcpy(to, &value, sizeof value);
}

enum { TILE = 4 }; /* vectors whose sums stay in registers */

/* Adds `count` taps that are a whole vector apart. They read the same vectors, so each is loaded
 * once. */
INLINE void add_taps(const float *weights, int count, const float *from, size_t stride,
                     vc delayed[TILE])
{
    UNROLL(6)
    for (int v = 1 - count; v < TILE; v++) {
        vf re = load(from + v * FLOATS), im = load(from + v * FLOATS + stride);
        IN_REGISTER(re);
        IN_REGISTER(im);
        UNROLL(3)
        for (int k = 0; k < count; k++)
            if (v + k >= 0 && v + k < TILE) {
                delayed[v + k].re += weights[k * FLOATS] * re;
                delayed[v + k].im += weights[k * FLOATS] * im;
            }
    }
}

/* The taps from `first` up to `end`, each with count - 1 later ones. */
INLINE void add_tap_range(const bl_moving_path *path, int first, int end, int count,
                          const float *in, size_t stride, vc delayed[TILE])
{
    for (int tap = first; tap < end; tap++)
        add_taps(path->weights + tap, count, in - path->delay - tap, stride, delayed);
}

INLINE int clamp(int value, int least, int most)
{
    return value < least ? least : value > most ? most : value;
}

INLINE void interpolate(const bl_moving_path *path, const float *in, size_t stride,
                        vc delayed[TILE])
{
    for (int i = 0; i < TILE; i++)
        delayed[i] = (vc){0};
    /* Three weights and the sums just fit 16 registers. */
    for (int first = 0; first < path->taps; first += 3 * FLOATS) {
        const int triples_end = clamp(path->taps - 2 * FLOATS, first, first + FLOATS);
        const int pairs_end = clamp(path->taps - FLOATS, first, first + FLOATS);
        const int end = clamp(path->taps, first, first + FLOATS);
        add_tap_range(path, first, triples_end, 3, in, stride, delayed);
        add_tap_range(path, triples_end, pairs_end, 2, in, stride, delayed);
        add_tap_range(path, pairs_end, end, 1, in, stride, delayed);
    }
}

INLINE vc cubic_at(const float complex *c, vf u)
{
    return (vc){.re = ((crealf(c[3]) * u + crealf(c[2])) * u + crealf(c[1])) * u + crealf(c[0]),
                .im = ((cimagf(c[3]) * u + cimagf(c[2])) * u + cimagf(c[1])) * u + cimagf(c[0])};
}

void KERNEL(add_path)(const bl_moving_path *path, bl_waveforms in, size_t samples, bl_waveforms out)
{
    const bl_moving_path p = *path;
    const vf lanes = __builtin_convertvector((vi)LANE_NUMBERS, vf);
    for (size_t first = 0; first < samples; first += TILE * FLOATS)
        for (size_t column = 0; column < (size_t)p.columns; column++) {
            vc delayed[TILE];
            interpolate(&p, in.first + 2 * column * in.stride + first, in.stride, delayed);
            for (size_t row = 0; row < (size_t)p.rows; row++) {
                const float complex *cubic = p.cubics + 4 * (row * (size_t)p.columns + column);
                UNROLL(4)
                for (size_t i = 0; i < TILE; i++) {
                    const size_t n = first + i * FLOATS;
                    const vc gain =
                        cubic_at(cubic, p.start + (p.position + (float)n + lanes) * p.step);
                    const vc term = vc_multiply_add((vc){0}, gain, delayed[i]);
                    add_to(out.first + 2 * row * out.stride + n, term.re);
                    add_to(out.first + (2 * row + 1) * out.stride + n, term.im);
                }
            }
        }
}
