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

enum { TILE = 4 }; /* vectors whose sums stay in registers */

/* Adds `count` taps that are a whole vector apart. They read the same vectors, so each is loaded
 * once. */
INLINE void add_taps(const float *weights, int count, const float *from, size_t stride,
                     vc delayed[TILE])
{
    UNROLL(6)
    for (int v = 1 - count; v < TILE; v++) {
        vf re = vf_load_unaligned(from + v * FLOATS),
           im = vf_load_unaligned(from + v * FLOATS + stride);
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
INLINE void add_tap_range(const bl_moving_paths *path, int first, int end, int count,
                          const float *in, size_t stride, vc delayed[TILE])
{
    for (int tap = first; tap < end; tap++)
        add_taps(path->weights + tap, count, in - path->delay - tap, stride, delayed);
}

INLINE int clamp(int value, int least, int most)
{
    return value < least ? least : value > most ? most : value;
}

INLINE void interpolate(const bl_moving_paths *path, const float *in, size_t stride,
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

/* With 32 registers there is room for the sums of several paths, which then share their loads. The
 * loads are not aligned, and take longer than the arithmetic. */
enum { SHARES_LOADS = FLOATS == 16 };

INLINE void interpolate_together(const bl_moving_paths *paths, int count, const float *in,
                                 size_t stride, vc delayed[][TILE])
{
    for (int p = 0; p < count; p++)
        for (int i = 0; i < TILE; i++)
            delayed[p][i] = (vc){0};
    for (int tap = 0; tap < paths->taps; tap++) {
        const float *from = in - paths->delay - tap;
        UNROLL(4)
        for (int i = 0; i < TILE; i++) {
            vf re = vf_load_unaligned(from + i * FLOATS),
               im = vf_load_unaligned(from + i * FLOATS + stride);
            IN_REGISTER(re);
            IN_REGISTER(im);
            UNROLL(3)
            for (int p = 0; p < count; p++) {
                delayed[p][i].re += paths->weights[p * paths->taps + tap] * re;
                delayed[p][i].im += paths->weights[p * paths->taps + tap] * im;
            }
        }
    }
}

INLINE vc cubic_at(const float complex *c, vf u)
{
    return (vc){.re = ((crealf(c[3]) * u + crealf(c[2])) * u + crealf(c[1])) * u + crealf(c[0]),
                .im = ((cimagf(c[3]) * u + cimagf(c[2])) * u + cimagf(c[1])) * u + cimagf(c[0])};
}

/* Adds one tile of one column's delayed samples to each row, each path's times its gain. */
INLINE void add_to_rows(const bl_moving_paths *paths, int count, size_t column, size_t first,
                        vc delayed[][TILE], bl_waveforms out)
{
    const size_t rows = (size_t)paths->rows, columns = (size_t)paths->columns;
    const vf lanes = __builtin_convertvector((vi)LANE_NUMBERS, vf);
    for (size_t row = 0; row < rows; row++) {
        UNROLL(4)
        for (size_t i = 0; i < TILE; i++) {
            const size_t n = first + i * FLOATS;
            const vf u = paths->start + (paths->position + (float)n + lanes) * paths->step;
            vc sum = {0};
            UNROLL(3)
            for (size_t p = 0; p < (size_t)count; p++) {
                const size_t entry = (p * rows + row) * columns + column;
                sum = vc_multiply_add(sum, cubic_at(paths->cubics + 4 * entry, u), delayed[p][i]);
            }
            vf_add_to(out.first + 2 * row * out.stride + n, sum.re);
            vf_add_to(out.first + (2 * row + 1) * out.stride + n, sum.im);
        }
    }
}

/* `count` is a constant in each call, so that the sums stay in registers. */
INLINE void add_some_paths(bl_moving_paths paths, int count, bl_waveforms in, size_t samples,
                           bl_waveforms out)
{
    for (size_t first = 0; first < samples; first += TILE * FLOATS)
        for (size_t column = 0; column < (size_t)paths.columns; column++) {
            const float *from = in.first + 2 * column * in.stride + first;
            vc delayed[BL_MOST_PATHS_TOGETHER][TILE];
            if (count == 1)
                interpolate(&paths, from, in.stride, delayed[0]);
            else
                interpolate_together(&paths, count, from, in.stride, delayed);
            add_to_rows(&paths, count, column, first, delayed, out);
        }
}

/* One of the paths, without the zeros at the ends of its weights. */
INLINE bl_moving_paths single_path(const bl_moving_paths *paths, int index)
{
    bl_moving_paths path = *paths;
    path.count = 1;
    path.weights += (ptrdiff_t)index * paths->taps;
    path.cubics += (ptrdiff_t)4 * index * paths->rows * paths->columns;
    while (path.taps > 1 && path.weights[path.taps - 1] == 0)
        path.taps--;
    while (path.taps > 1 && path.weights[0] == 0) {
        path.weights++;
        path.delay++;
        path.taps--;
    }
    return path;
}

void KERNEL(add_paths)(const bl_moving_paths *paths, bl_waveforms in, size_t samples,
                       bl_waveforms out)
{
    if (SHARES_LOADS && paths->count == 3)
        add_some_paths(*paths, 3, in, samples, out);
    else if (SHARES_LOADS && paths->count == 2)
        add_some_paths(*paths, 2, in, samples, out);
    else
        for (int index = 0; index < paths->count; index++)
            add_some_paths(single_path(paths, index), 1, in, samples, out);
}
