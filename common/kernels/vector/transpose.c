/* Moves values into and out of the lanes, for a wide frame that fills them with its own parts. */
#include "kernels/vector/simd.h"

/* Values go through a small array, a few of each lane at a time, so that both sides are read and
 * written in whole cache lines. */
enum { AT_A_TIME = 8, PAIRS = FLOATS / 2 };

/* The most neighbouring lanes, up to half a vector, whose values always lie side by side. */
static int run_of(const bl_lane_strides *where)
{
    int run = PAIRS;
    for (int lane = 1; lane <= where->lanes; lane++)
        if (lane == where->lanes || where->starts[lane] != where->starts[lane - 1] + 1)
            while (lane % run)
                run /= 2;
    return run;
}

/* With `run` a constant, each copy is one load and one store. */
INLINE void gather_runs(const bl_lane_strides *where, int run, const float complex *values,
                        size_t count, bl_lanes *out)
{
    _Alignas(64) float complex staged[AT_A_TIME][BL_LANES] = {0};
    const size_t step = where->step;
    for (size_t done = 0; done < count; done += AT_A_TIME) {
        const size_t part = count - done < AT_A_TIME ? count - done : AT_A_TIME;
        for (int lane = 0; lane < where->lanes; lane += run) {
            const float complex *from = values + where->starts[lane] + done * step;
            UNROLL(8)
            for (size_t i = 0; i < part; i++)
                memcpy(&staged[i][lane], from + i * step, (size_t)run * sizeof *from);
        }
        for (size_t i = 0; i < part; i++)
            for (int lane = 0; lane < where->lanes; lane += FLOATS) {
                const vf *pair = (const vf *)&staged[i][lane];
                vc_store(&out[done + i], lane,
                         (vc){.re = SHUFFLE(pair[0], pair[1], EVEN),
                              .im = SHUFFLE(pair[0], pair[1], ODD)});
            }
    }
}

INLINE void scatter_runs(const bl_lane_strides *where, int run, const bl_lanes *in, size_t count,
                         float complex *values)
{
    _Alignas(64) float complex staged[AT_A_TIME][BL_LANES];
    const size_t step = where->step;
    for (size_t done = 0; done < count; done += AT_A_TIME) {
        const size_t part = count - done < AT_A_TIME ? count - done : AT_A_TIME;
        for (size_t i = 0; i < part; i++)
            for (int lane = 0; lane < where->lanes; lane += FLOATS) {
                const vc value = vc_load(&in[done + i], lane);
                vf *pair = (vf *)&staged[i][lane];
                pair[0] = SHUFFLE(value.re, value.im, ZIP_LOW);
                pair[1] = SHUFFLE(value.re, value.im, ZIP_HIGH);
            }
        for (int lane = 0; lane < where->lanes; lane += run) {
            float complex *to = values + where->starts[lane] + done * step;
            UNROLL(8)
            for (size_t i = 0; i < part; i++)
                memcpy(to + i * step, &staged[i][lane], (size_t)run * sizeof *to);
        }
    }
}

void KERNEL(gather)(const bl_lane_strides *where, const float complex *values, size_t count,
                    bl_lanes *out)
{
    const int run = run_of(where);
    if (run == PAIRS)
        gather_runs(where, PAIRS, values, count, out);
    else if (run == 4)
        gather_runs(where, 4, values, count, out);
    else if (run == 2)
        gather_runs(where, 2, values, count, out);
    else
        gather_runs(where, 1, values, count, out);
}

void KERNEL(scatter)(const bl_lane_strides *where, const bl_lanes *in, size_t count,
                     float complex *values)
{
    const int run = run_of(where);
    if (run == PAIRS)
        scatter_runs(where, PAIRS, in, count, values);
    else if (run == 4)
        scatter_runs(where, 4, in, count, values);
    else if (run == 2)
        scatter_runs(where, 2, in, count, values);
    else
        scatter_runs(where, 1, in, count, values);
}

/* One square of the real or of the imaginary parts. */
INLINE void transpose_square(const bl_reals *const *from, bl_reals *const *to, int row, int column)
{
    vf square[FLOATS];
    UNROLL(16)
    for (int i = 0; i < FLOATS; i++)
        square[i] = vf_load(from[row + i], column);
    vf_transpose(square);
    UNROLL(16)
    for (int i = 0; i < FLOATS; i++)
        vf_store(to[column + i], row, square[i]);
}

void KERNEL(transpose)(const bl_transposition *how, const bl_lanes *in, bl_lanes *out)
{
    static const bl_lanes zeros;
    bl_lanes unwanted;
    const bl_reals *from[2][BL_LANES];
    bl_reals *to[2][BL_LANES];
    for (int i = 0; i < BL_LANES; i++) {
        const bl_lanes *row = i < how->rows ? in + (how->from ? how->from[i] : i) : &zeros;
        bl_lanes *column = i < how->columns ? out + (how->to ? how->to[i] : i) : &unwanted;
        from[0][i] = &row->re;
        from[1][i] = &row->im;
        to[0][i] = &column->re;
        to[1][i] = &column->im;
    }
    for (int row = 0; row < how->rows; row += FLOATS)
        for (int column = 0; column < how->columns; column += FLOATS)
            for (int part = 0; part < 2; part++)
                transpose_square(from[part], to[part], row, column);
}
