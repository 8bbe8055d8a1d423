/* Every kernel level against the portable one, and the random numbers against Random123. It needs
 * no library, so that it can be cross-compiled. Integer kernels must agree exactly. */
#include "kernels/kernels.h"

#include <Random123/philox.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROOM = 400 };
static const bl_kernels *portable, *tested;
static int failures;
static uint32_t drawn;

static void expect(bool holds, const char *what)
{
    if (!holds && failures++ < 20)
        printf("FAILED at level %s: %s\n", tested->name, what);
}

static int below(int limit)
{
    return (int)(bl_philox_uniform((bl_draw){.key = 7}, drawn++) * limit);
}

static void fill(void *floats, size_t size)
{
    for (size_t i = 0; i < size / sizeof(float); i++)
        ((float *)floats)[i] = (float)(below(4001) - 2000) / 1000;
}

static void expect_close(const void *ours, const void *theirs, size_t rows, int frames,
                         double tolerance, const char *what)
{
    const bl_reals *a = ours, *b = theirs;
    for (size_t i = 0; i < rows; i++)
        for (int l = 0; l < frames; l++)
            expect(fabsf(a[i].lane[l] - b[i].lane[l]) <= tolerance * (1 + fabsf(b[i].lane[l])),
                   what);
}

static philox4x32_ctr_t reference_words(bl_draw draw, uint32_t index)
{
    return philox4x32_R(10,
                        (philox4x32_ctr_t){{index, draw.purpose, (uint32_t)draw.frame,
                                            (uint32_t)(draw.frame >> 32)}},
                        (philox4x32_key_t){{(uint32_t)draw.key, (uint32_t)(draw.key >> 32)}});
}

static void random_numbers_are_philox_and_box_muller(int frames)
{
    const bl_draw draw = {0x0123456789ABCDEF + drawn, BL_DRAW_NOISE,
                          0x1FFFFFFF0}; /* lanes cross 2^33 */
    uint32_t words[3 * BL_WORD_GROUP], scalar[4];
    tested->random_words(draw, 131, words);
    for (uint32_t i = 0; i < 48; i++) {
        bl_philox(draw, i, scalar);
        for (uint32_t w = 0; w < 4; w++)
            expect(words[i / 16 * 64 + 16 * w + i % 16] == reference_words(draw, i).v[w] &&
                       scalar[w] == reference_words(draw, i).v[w],
                   "random_words");
    }
    bl_lanes noise[37] = {0};
    tested->add_gaussians(draw, 6, 37, 2, frames, noise);
    for (size_t i = 0; i < 37; i++)
        for (int l = 0; l < frames; l++) {
            const philox4x32_ctr_t c = reference_words(
                (bl_draw){draw.key, draw.purpose, draw.frame + (unsigned)l}, 3 + i / 2);
            const uint32_t *pair = &c.v[i % 2 * 2];
            const double radius = 2 * sqrt(-log((pair[0] + 0.5) * 0x1p-32)),
                         angle = (int32_t)(pair[1] | 1) * M_PI * 0x1p-32;
            /* u has 24 bits, so radius^2 = -4 ln u is off by up to 2^-23. That shows near radius 0.
             */
            expect(hypot(noise[i].re.lane[l] - radius * cos(angle) * (pair[1] & 1 ? -1 : 1),
                         noise[i].im.lane[l] - radius * sin(angle)) < 2e-5 + 0x1p-23 / radius,
                   "add_gaussians");
        }
    enum { ANTENNAS = 3 };
    bl_lanes in_lanes[ANTENNAS] = {0};
    float parts[2 * ANTENNAS][BL_LANES] = {0};
    tested->add_gaussians(draw, 0, ANTENNAS, 2, frames, in_lanes);
    tested->add_waveform_gaussians(draw, ANTENNAS, (size_t)frames, 2,
                                   (bl_waveforms){.first = parts[0], .stride = BL_LANES});
    for (size_t a = 0; a < ANTENNAS; a++)
        for (int n = 0; n < frames; n++)
            expect(parts[2 * a][n] == in_lanes[a].re.lane[n] &&
                       parts[2 * a + 1][n] == in_lanes[a].im.lane[n],
                   "add_waveform_gaussians");
}

static bl_alphabet random_alphabet(int bits, bool square)
{
    bl_alphabet alphabet = {.bits = bits, .levels = square ? 1 << bits / 2 : 0, .step = 0.5f};
    fill(alphabet.points, sizeof alphabet.points);
    for (int level = 0; level < alphabet.levels; level++)
        alphabet.amplitudes[level ^ level >> 1] = 0.25f * (float)(2 * level + 1 - alphabet.levels);
    for (int label = 0; square && label < 1 << bits; label++)
        alphabet.points[label] = alphabet.amplitudes[label >> bits / 2] +
                                 I * alphabet.amplitudes[label % alphabet.levels];
    return alphabet;
}

static void samples_are_mapped_and_moved_exactly(int frames)
{
    const bl_alphabet alphabet = random_alphabet(2 + 2 * below(4), below(2));
    uint32_t words[BL_WORD_GROUP], sources[7 * BL_MAX_LABEL_BITS];
    bl_lanes symbols[7], back[7];
    float complex samples[7 * BL_LANES];
    portable->random_words((bl_draw){.key = drawn}, BL_WORD_GROUP, words);
    for (size_t i = 0; i < sizeof sources / sizeof *sources; i++)
        sources[i] = (uint32_t)below(BL_WORD_GROUP);
    const bl_mapping mapping = {
        .alphabet = &alphabet, .source_stride = (size_t)alphabet.bits, .out_stride = 1};
    tested->map(&mapping, words, sources, 7, frames, symbols);
    tested->pack(symbols, 7, frames, (size_t)frames, samples);
    tested->unpack(samples, 7, frames, (size_t)frames, back);
    expect_close(back, symbols, 14, frames, 0, "unpack");
    for (int i = 0; i < 7 * frames; i++) {
        unsigned label = 0;
        for (int b = 0; b < alphabet.bits; b++)
            label = 2 * label + (words[sources[i / frames * alphabet.bits + b]] >> i % frames & 1);
        expect(samples[i] == alphabet.points[label], "map and pack");
    }
}

static void matrix_work_agrees(int frames)
{
    static bl_lanes matrix[64], in[ROOM], out[2][ROOM], r[2][64];
    static float complex h[64];
    const int rows = 1 + below(8), columns = 1 + below(rows);
    const size_t entries = (size_t)rows * (size_t)columns;
    bl_reals gains[2][8];
    fill(matrix, sizeof matrix);
    fill(in, sizeof in);
    fill(h, sizeof h);
    const bl_transform product = {.rows = rows,
                                  .columns = columns,
                                  .matrix = matrix,
                                  .phases = h,
                                  .in_stride = 9,
                                  .out_stride = (size_t)rows};
    for (int i = 0; i < 2; i++)
        (i ? portable : tested)->transform(&product, in, 5, frames, out[i]);
    expect_close(out[0], out[1], 10 * (size_t)rows, frames, 1e-5, "transform");
    for (int i = 0; i < 2; i++)
        (i ? portable : tested)->qr(matrix, rows, columns, frames, out[i], r[i]);
    expect_close(out[0], out[1], 2 * entries, frames, 1e-6, "qr: Q");
    expect_close(r[0], r[1], 2 * (size_t)columns * (size_t)columns, frames, 1e-6, "qr: R");
    for (int i = 0; i < 2; i++) {
        (i ? portable : tested)->equalize(matrix, rows, columns, 0.1, frames, out[i], gains[i]);
        (i ? portable : tested)
            ->right_singular_vectors(matrix, rows, columns, columns, frames, r[i]);
    }
    expect_close(out[0], out[1], 2 * entries, frames, 1e-6, "equalize: combiner");
    expect_close(gains[0], gains[1], (size_t)columns, frames, 1e-6, "equalize: gains");
    expect_close(r[0], r[1], 2 * (size_t)columns * (size_t)columns, frames, 1e-6,
                 "right_singular_vectors");
}

static void waveforms_agree(int frames)
{
    static bl_lanes in[ROOM], out[2][ROOM];
    float complex weights[32];
    const int size = 8 << below(4), rows = 1 + below(4), columns = 1 + below(4);
    const bl_filter filter = {.taps = 3,
                              .rows = rows,
                              .columns = columns,
                              .delays = (const int[]){0, 2, 7},
                              .gains = in + 200};
    const bool inverse = below(2);
    fill(in, sizeof in);
    fill(weights, sizeof weights);
    for (int i = 0; i < 2; i++) {
        memcpy(out[i], in, sizeof in);
        (i ? portable : tested)->fft(weights, size, inverse, frames, out[i]);
        (i ? portable : tested)->filter(&filter, in + 28, 8, frames, out[i] + 64);
        (i ? portable : tested)->weigh(in, weights, 5, 6, frames, out[i] + 96);
    }
    expect_close(out[0], out[1], 128, frames, 1e-4, "fft");
    expect_close(out[0] + 64, out[1] + 64, 76, frames, 1e-5, "filter and weigh");
}

static void searches_agree(int frames)
{
    static bl_lanes r[16], y[8];
    static bl_reals llrs[2][8 * BL_MAX_LABEL_BITS];
    const bool square = below(4), split = square && below(2), l1 = !below(4);
    const bl_alphabet alphabet = random_alphabet(2 + 2 * below(split ? 4 : 2), square);
    const int layers = 1 + below(split && alphabet.bits < 8 ? 4 : 3);
    const bool sliced = square && !l1 && layers > 1;
    const int first_bits[] = {2 * alphabet.bits, 0, 3 * alphabet.bits, alphabet.bits};
    const bl_search search = {.alphabet = &alphabet,
                              .layers = layers,
                              .split = split,
                              .sliced = sliced,
                              .l1 = l1,
                              .first_wanted = sliced,
                              .r = r,
                              .r_stride = 4,
                              .first_bits = first_bits,
                              .in_stride = 4,
                              .out_stride = 4 * (size_t)alphabet.bits};
    fill(r, sizeof r);
    fill(y, sizeof y);
    memset(llrs, 0, sizeof llrs);
    for (int i = 0; i < 2; i++)
        (i ? portable : tested)->search(&search, y, 2, frames, llrs[i]);
    expect_close(llrs[0], llrs[1], (size_t)8 * BL_MAX_LABEL_BITS, frames, 2e-4, "search");
}

/* Whole-numbered LLRs make the two decoders' sums exact, so they must agree with each other too. */
static void decoders_agree_exactly(int frames)
{
    static const bl_trellis codes[] = {{7, 2, {0133, 0171}},
                                       {3, 2, {5, 7}},
                                       {4, 3, {013, 015, 017}},
                                       {5, 2, {023, 035}},
                                       {6, 2, {053, 075}},
                                       {7, 2, {0171, 0133}},
                                       {9, 4, {0463, 0535, 0733, 0745}}};
    static _Alignas(64) uint32_t decisions[61 * BL_MAX_STATES];
    static bl_reals llrs[ROOM];
    const uint32_t used = UINT32_MAX >> (BL_LANES - frames);
    uint32_t rows[ROOM], bits[3][61] = {0}, signs[61], differences[BL_LANES];
    bl_reals scale, least, most;
    for (int i = 0; i < ROOM * BL_LANES; i++) {
        llrs[i / BL_LANES].lane[i % BL_LANES] = (float)(below(1601) - 800);
        rows[i / BL_LANES] = (uint32_t)below(ROOM);
        scale.lane[i % BL_LANES] = 1;
    }
    const bl_decoding decoding = {.trellis = &codes[below(7)],
                                  .bits = 60 + (size_t)below(2),
                                  .llrs = llrs,
                                  .rows = rows,
                                  .decisions = decisions};
    tested->viterbi(&decoding, &scale, bits[0]);
    portable->viterbi(&decoding, &scale, bits[1]);
    tested->viterbi_float(&decoding, used, bits[2]);
    tested->signs(llrs, 61, signs);
    tested->count_differences(bits[0], signs, 61, differences);
    tested->magnitude_range(llrs, 61, frames, &least, &most);
    for (int l = 0; l < frames; l++) {
        uint32_t count = 0;
        float low = INFINITY, high = 0;
        for (int i = 0; i < 61; i++) {
            expect(bits[0][i] == bits[1][i] && (bits[0][i] & used) == bits[2][i], "viterbi");
            count += (bits[0][i] >> l & 1) != (llrs[i].lane[l] < 0);
            low = fminf(low, fabsf(llrs[i].lane[l]));
            high = fmaxf(high, fabsf(llrs[i].lane[l]));
        }
        expect(count == differences[l], "signs and count_differences");
        expect(low == least.lane[l] && high == most.lane[l], "magnitude_range");
    }
}

int main(void)
{
    portable = bl_kernels_level(0);
    for (int level = 0; (tested = bl_kernels_level(level)); level++) {
        for (int round = 0; round < 96; round++) {
            const int frames = 1 + round % BL_LANES;
            random_numbers_are_philox_and_box_muller(frames);
            samples_are_mapped_and_moved_exactly(frames);
            matrix_work_agrees(frames);
            waveforms_agree(frames);
            searches_agree(frames);
            decoders_agree_exactly(frames);
        }
        printf("checked the %s kernels\n", tested->name);
    }
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
