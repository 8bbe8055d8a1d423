/* The work done on every symbol: mapping, small matrix products, and the wire order. */
#include "kernels/vector/simd.h"

/* A Gray label's running XOR is the level's binary number, and each binary digit adds +-2^k. */
INLINE vf gray_amplitude(const uint32_t *words, const uint32_t *sources, int bits, float step,
                         int lane)
{
    vf level = {0};
    uint32_t binary = 0;
    for (int b = 0; b < bits; b++) {
        binary ^= words[sources[b]];
        level = level + level + vf_select_bits(binary >> lane, vf_all(0.5f), vf_all(-0.5f));
    }
    return level * step;
}

void KERNEL(map)(const bl_mapping *mapping, const uint32_t *words, const uint32_t *sources,
                 size_t symbols, int frames, bl_lanes *out)
{
    const bl_alphabet *alphabet = mapping->alphabet;
    const size_t source_stride = mapping->source_stride, out_stride = mapping->out_stride;
    const int bits = alphabet->bits, half = bits / 2;
    const float step = alphabet->step;
    for (size_t s = 0; s < symbols; s++, sources += source_stride, out += out_stride) {
        if (alphabet->levels) {
            for (int lane = 0; lane < frames; lane += FLOATS)
                vc_store(out, lane,
                         (vc){.re = gray_amplitude(words, sources, half, step, lane),
                              .im = gray_amplitude(words, sources + half, half, step, lane)});
            continue;
        }
        for (int lane = 0; lane < frames; lane += FLOATS) {
            vu labels = {0};
            for (int b = 0; b < bits; b++)
                labels = labels + labels + ((words[sources[b]] >> lane) >> LANE_NUMBERS & 1);
            for (int l = 0; l < FLOATS; l++) {
                out->re.lane[lane + l] = crealf(alphabet->points[labels[l]]);
                out->im.lane[lane + l] = cimagf(alphabet->points[labels[l]]);
            }
        }
    }
}

/* With `columns` a constant, the row of the matrix stays in registers. */
INLINE void transform_row(const bl_transform *t, int row, int columns, const bl_lanes *in,
                          size_t repeats, int lane, bl_lanes *out)
{
    vc weights[BL_MAX_ANTENNAS];
    const bl_lanes *inputs[BL_MAX_ANTENNAS];
    for (int c = 0; c < columns; c++) {
        weights[c] = vc_load(&t->matrix[row * columns + c], lane);
        if (t->phases) {
            const vc phase = {.re = vf_all(crealf(t->phases[c])),
                              .im = vf_all(cimagf(t->phases[c]))};
            weights[c] = vc_multiply_add((vc){0}, weights[c], phase);
        }
        inputs[c] = in + (t->from ? t->from[c] : c);
    }
    out += t->to ? t->to[row] : row;
    const size_t in_stride = t->in_stride, out_stride = t->out_stride;
    for (size_t i = 0; i < repeats; i++) {
        vc sum = {0};
        for (int c = 0; c < columns; c++)
            sum = vc_multiply_add(sum, weights[c], vc_load(inputs[c] + i * in_stride, lane));
        vc_store(out + i * out_stride, lane, sum);
    }
}

void KERNEL(transform)(const bl_transform *transform, const bl_lanes *in, size_t repeats,
                       int frames, bl_lanes *out)
{
    for (int lane = 0; lane < frames; lane += FLOATS)
        for (int row = 0; row < transform->rows; row++) {
            if (transform->columns == 1)
                transform_row(transform, row, 1, in, repeats, lane, out);
            else if (transform->columns == 2)
                transform_row(transform, row, 2, in, repeats, lane, out);
            else if (transform->columns == 4)
                transform_row(transform, row, 4, in, repeats, lane, out);
            else
                transform_row(transform, row, transform->columns, in, repeats, lane, out);
        }
}

void KERNEL(pack)(const bl_lanes *in, size_t count, int frames, size_t step, float complex *samples)
{
    for (size_t i = 0; i < count; i++, samples += step) {
        int lane = 0;
        for (; lane + FLOATS <= frames; lane += FLOATS) {
            const vc value = vc_load(&in[i], lane);
            const vf low = SHUFFLE(value.re, value.im, ZIP_LOW);
            const vf high = SHUFFLE(value.re, value.im, ZIP_HIGH);
            memcpy(samples + lane, &low, sizeof low);
            memcpy(samples + lane + FLOATS / 2, &high, sizeof high);
        }
        for (; lane < frames; lane++)
            samples[lane] = __builtin_complex(in[i].re.lane[lane], in[i].im.lane[lane]);
    }
}

void KERNEL(unpack)(const float complex *samples, size_t count, int frames, size_t step,
                    bl_lanes *out)
{
    for (size_t i = 0; i < count; i++, samples += step) {
        int lane = 0;
        for (; lane + FLOATS <= frames; lane += FLOATS) {
            vf low, high;
            memcpy(&low, samples + lane, sizeof low);
            memcpy(&high, samples + lane + FLOATS / 2, sizeof high);
            vc_store(&out[i], lane,
                     (vc){.re = SHUFFLE(low, high, EVEN), .im = SHUFFLE(low, high, ODD)});
        }
        if (lane < frames)
            vc_store(&out[i], lane, (vc){0});
        for (; lane < frames; lane++) {
            out[i].re.lane[lane] = crealf(samples[lane]);
            out[i].im.lane[lane] = cimagf(samples[lane]);
        }
    }
}
