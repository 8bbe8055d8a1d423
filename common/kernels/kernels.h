/* The inner loops. Each is written once, on simd.h, and compiled for every instruction set.
 *
 * Kernels work on a block of up to 32 frames, one in each lane, and no lane affects another. A wide
 * frame fills the lanes with its own subcarriers, which the kernels then take for frames.
 * Bits are sliced the same way: bit l of a word belongs to the frame in lane l.
 * `frames` says how many lanes are in use; a kernel may leave anything in the others. */
#pragma once

#include "base/philox.h"
#include "kernels/lanes.h"
#include "kernels/ldpc.h"
#include "kernels/walk.h"

#include <complex.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BL_MAX_ANTENNAS = 64, /* on each side */
    BL_MAX_STREAMS = 8,
    BL_MAX_LAYERS = 16, /* symbols in one search: all of a 4x4 codeword in open loop */
    BL_MAX_POINTS = 1024,
    BL_MAX_LABEL_BITS = 10,
    BL_MAX_GENERATORS = 4,
    BL_MAX_CONSTRAINT = 9,
    BL_MAX_STATES = 1 << (BL_MAX_CONSTRAINT - 1),
    BL_WORD_GROUP = 64, /* random_words fills a whole number of these */
    BL_FILTER_TILE = 4, /* filter reads and writes a whole number of these samples */
};

/* A constellation of unit mean energy. A label's first bit is its most significant. */
typedef struct {
    int bits;
    int levels;                          /* on each axis of a square QAM, else 0 */
    float step;                          /* between neighbouring points */
    float complex points[BL_MAX_POINTS]; /* by label */
    float amplitudes[32];                /* QAM: by one axis's label */
} bl_alphabet;

/* Symbol s takes its label from words[sources[s * source_stride]] onward, and goes to out[s *
 * out_stride]. */
typedef struct {
    const bl_alphabet *alphabet;
    size_t source_stride, out_stride;
} bl_mapping;

/* out[to[r]] = sum over c of matrix[r][c] phases[c] in[from[c]], repeated at the strides. */
typedef struct {
    int rows, columns;
    const bl_lanes *matrix;
    const int *from, *to;        /* NULL means 0, 1, 2, ... */
    const float complex *phases; /* NULL means 1 */
    size_t in_stride, out_stride;
} bl_transform;

/* Where the lanes' values are in a plain array: value i of lane l is at starts[l] + i * step. */
typedef struct {
    int lanes;
    size_t starts[BL_LANES], step;
} bl_lane_strides;

/* out[to[c]].lane[r] = in[from[r]].lane[c], for up to BL_LANES rows and columns. */
typedef struct {
    int rows, columns;
    const int *from, *to; /* NULL means 0, 1, 2, ... */
} bl_transposition;

/* out[t] = sum over taps of gains[tap] in[t - delays[tap]], with gains of rows x columns. */
typedef struct {
    int taps, rows, columns;
    const int *delays;
    const bl_lanes *gains;
} bl_filter;

/* The sum of unit phasors, each turning at its own speed. A whole turn is 2^64, so that the phase
 * at any time is exact. */
enum { BL_SINUSOIDS = 128 };
typedef struct {
    _Alignas(64) uint64_t phases[BL_SINUSOIDS];
    uint64_t steps[BL_SINUSOIDS];
} bl_sinusoids;

/* Samples in time order, with the parts apart: antenna a has its real parts from first[2 a stride]
 * on, and its imaginary parts one stride further. */
typedef struct {
    float *first;
    size_t stride;
} bl_waveforms;

/* A few paths of a channel that moves, which read the same samples. For each of them, out[n] +=
 * H(u) sum over i of weights[i] in[n - delay - i]. Each entry of H is a cubic in u = start +
 * (position + n) step. */
enum { BL_PATH_TILE = 64, BL_MOST_PATHS_TOGETHER = 3 };
typedef struct {
    int count, rows, columns, delay, taps;
    const float *weights;        /* [path][tap] */
    const float complex *cubics; /* [path][row][column][power] */
    float start, position, step;
} bl_moving_paths;

/* A codebook. */
enum { BL_MAX_PORTS = 4, BL_MAX_CODEBOOK = 32 };
typedef struct {
    int count, antennas, streams;
    float complex entries[BL_MAX_CODEBOOK][BL_MAX_PORTS * BL_MAX_PORTS]; /* antennas x streams */
} bl_precoders;

/* Max-log bit metrics of |y - R x|, by trying every x. */
typedef struct {
    const bl_alphabet *alphabet;
    int layers;
    bool split;  /* R is real and the alphabet is QAM: search the two axes apart */
    bool sliced; /* round layer 0 instead of trying it, and give no metrics for it (QAM, l2) */
    bool l1;
    int first_wanted;  /* layers from here on get metrics */
    const bl_lanes *r; /* upper triangular with a real diagonal, `r_stride` entries a row */
    size_t r_stride;
    const int *first_bits;        /* where each layer's metrics go */
    size_t in_stride, out_stride; /* between repeats, in symbols and in bits */
} bl_search;

/* Approximate bit metrics of |y - R x| for a square QAM, by expectation propagation. */
typedef struct {
    const bl_alphabet *alphabet;
    int layers;
    const bl_lanes *r; /* layers x layers, upper triangular */
    double noise;
    int rounds;
    double step;           /* the share of each round's change that is taken */
    double least_variance; /* that an axis of a symbol is held to have */
    const int *first_bits; /* where each layer's metrics go */
    size_t out_stride;     /* between repeats, in bits */
} bl_propagation;

/* A rate-1/n code. Generators have their most significant bit on the newest input. */
typedef struct {
    int constraint, outputs;
    unsigned generators[BL_MAX_GENERATORS];
} bl_trellis;

/* One block for the Viterbi decoder. The path starts and ends in state 0. */
typedef struct {
    const bl_trellis *trellis;
    size_t bits;          /* information bits; constraint - 1 tail steps follow */
    const bl_reals *llrs; /* positive means 0 */
    const uint32_t *rows; /* [step][output]: which of `llrs` holds that coded bit */
    uint32_t *decisions;  /* work space, [bits][states], aligned */
} bl_decoding;

/* Matrices are stored by rows. */
typedef struct {
    const char *name;

    /* The words of counters 0, 1, ...: word w of counter i lands at 64 (i / 16) + 16 w + i % 16. */
    void (*random_words)(bl_draw draw, size_t count, uint32_t *out);
    /* Adds CN(0, deviation^2) number `first` (even) onward of frames draw.frame onward. */
    void (*add_gaussians)(bl_draw draw, size_t first, size_t count, float deviation, int frames,
                          bl_lanes *values);

    /* Adds number a of frame draw.frame + n, as add_gaussians has it, to sample n of antenna a. It
     * works on whole vectors, so the waveforms need room for one more. */
    void (*add_waveform_gaussians)(bl_draw draw, size_t antennas, size_t samples, float deviation,
                                   bl_waveforms waveforms);

    /* Adds the numbers that add_gaussians has for frame draw.frame to values[i * step]. */
    void (*add_frame_gaussians)(bl_draw draw, size_t first, size_t count, float deviation,
                                size_t step, float complex *values);

    /* Bit l of out[i] is bit `lane` of words[BL_LANES * i + l]. */
    void (*pick_lane)(const uint32_t *words, size_t count, int lane, uint32_t *out);

    void (*map)(const bl_mapping *mapping, const uint32_t *words, const uint32_t *sources,
                size_t symbols, int frames, bl_lanes *out);
    void (*transform)(const bl_transform *transform, const bl_lanes *in, size_t repeats, int frames,
                      bl_lanes *out);
    /* Between lanes and samples: value i of a frame is samples[i * step + frame]. */
    void (*pack)(const bl_lanes *in, size_t count, int frames, size_t step, float complex *samples);
    void (*unpack)(const float complex *samples, size_t count, int frames, size_t step,
                   bl_lanes *out);

    /* Between lanes and values that lie anywhere in an array. */
    void (*gather)(const bl_lane_strides *where, const float complex *values, size_t count,
                   bl_lanes *out);
    void (*scatter)(const bl_lane_strides *where, const bl_lanes *in, size_t count,
                    float complex *values);
    /* Lanes beyond the rows get zeros, up to a whole vector. */
    void (*transpose)(const bl_transposition *how, const bl_lanes *in, bl_lanes *out);

    /* Unitary and in place, with the frequencies in bit-reversed order. The twiddles are
     * exp(-2 pi i k / size) for the first half of the k. */
    void (*fft)(const float complex *twiddles, int size, bool inverse, int frames,
                bl_lanes *values);
    /* The longest delay's worth of samples must lie before `in`. */
    void (*filter)(const bl_filter *filter, const bl_lanes *in, size_t samples, int frames,
                   bl_lanes *out);
    /* The sum of `count` matrices of `entries` entries, each times its weight. */
    void (*weigh)(const bl_lanes *matrices, const float complex *weights, size_t count,
                  size_t entries, int frames, bl_lanes *out);

    /* out[i] is the sum of `count` values, each times its weight in row i of `weights`. */
    void (*mix)(const bl_lanes *values, const float complex *weights, size_t count, size_t rows,
                int frames, bl_lanes *out);

    /* The sum at the times first, first + 1 and so on. */
    void (*sum_sinusoids)(const bl_sinusoids *sinusoids, uint64_t first, size_t count,
                          size_t stride, float complex *sums);
    /* It works on whole tiles, so both sides need room for one more. */
    void (*add_paths)(const bl_moving_paths *paths, bl_waveforms in, size_t samples,
                      bl_waveforms out);

    /* The `streams` strongest right singular vectors of h, as the columns of v. */
    void (*right_singular_vectors)(const bl_lanes *h, int rows, int columns, int streams,
                                   int frames, bl_lanes *v);
    /* The unbiased MMSE combiner (columns x rows) of a, with each row scaled so that noise and
     * interference have variance `noise`, and the gain that each stream then has. */
    void (*equalize)(const bl_lanes *a, int rows, int columns, double noise, int frames,
                     bl_lanes *combiner, bl_reals *gains);
    /* a = Q R, with R's diagonal real. A column that adds no rank gets a zero row in both. */
    void (*qr)(const bl_lanes *a, int rows, int columns, int frames, bl_lanes *q_adjoint,
               bl_lanes *r);

    /* Writes what the rounded Givens angles of v (antennas x streams) give back. Returns the lanes
     * in which some angle is so near the edge of its cell that rounding decides. */
    uint32_t (*round_angles)(const bl_lanes *v, int antennas, int streams, int psi_bits,
                             int phi_bits, int frames, bl_lanes *rounded);
    /* Marks in near_best[i] the lanes in which precoder i may give h the greatest sum of log(1 +
     * SINR) after MMSE. There are up to BL_MAX_CODEBOOK precoders, of up to BL_MAX_PORTS antennas.
     */
    void (*screen_precoders)(const bl_lanes *h, int rows, const bl_precoders *precoders,
                             double noise, int frames, uint32_t *near_best);

    /* Writes metric(1) - metric(0) for each bit. */
    void (*search)(const bl_search *search, const bl_lanes *y, size_t repeats, int frames,
                   bl_reals *llrs);

    /* The same, approximately. Each repeat takes `layers` values of y. */
    void (*propagate)(const bl_propagation *how, const bl_lanes *y, size_t repeats, int frames,
                      bl_reals *llrs);

    /* Searches the trees below the roots, and adds the real multiplications that this takes. Here
     * the lanes hold nodes of one frame. False if cancelled. */
    bool (*walk)(const bl_walk *walk, bl_nodes roots, int root_level, uint64_t *multiplications);

    /* out[i] has the lanes in which llrs[i] is negative. */
    void (*signs)(const bl_reals *llrs, size_t count, uint32_t *out);
    /* In how many of the words each lane's bit differs. */
    void (*count_differences)(const uint32_t *a, const uint32_t *b, size_t count,
                              uint32_t differences[BL_LANES]);

    void (*magnitude_range)(const bl_reals *values, size_t count, int frames, bl_reals *least,
                            bl_reals *most);
    /* 16-bit path metrics: |llr * scale| must not pass 32767 / ((constraint + 1) * outputs). */
    void (*viterbi)(const bl_decoding *decoding, const bl_reals *scale, uint32_t *out);
    /* Floating-point path metrics. Changes only the lanes that `wanted` marks. */
    void (*viterbi_float)(const bl_decoding *decoding, uint32_t wanted, uint32_t *out);

    /* out[frame][i] is the scaled sum of llrs[sources[i]] and llrs[repeats[i]], held within
     * BL_LDPC_LIMIT. `count` is a multiple of 16. */
    void (*split_frames)(const bl_reals *llrs, const uint32_t *sources, const uint32_t *repeats,
                         size_t count, const bl_reals *scale, int frames, float *out);
    /* The same for one frame whose LLRs lie one after another. `repeats` may be NULL. */
    void (*collect_llrs)(const float *llrs, const uint32_t *sources, const uint32_t *repeats,
                         size_t count, float scale, float *out);
    /* Copies LLRs, held within BL_LDPC_LIMIT. Neither array need be aligned. */
    void (*limit_llrs)(const float *llrs, size_t count, float *out);
    /* Each decodes a codeword's LLRs, which are in nats and are followed by 32 more numbers. It
     * sets this lane of the first `count` bits that are 1, and returns its iterations. */
    int (*min_star)(const bl_ldpc_decoding *decoding, const float *llrs, size_t count, int lane,
                    uint32_t *bits);
    int (*sum_product)(const bl_ldpc_decoding *decoding, const float *llrs, size_t count, int lane,
                       uint32_t *bits);
} bl_kernels;

/* The tables that this CPU can run, portable first. NULL past the last. */
const bl_kernels *bl_kernels_level(int level);

/* The best table up to `cap` ("generic", "avx2", "avx512", or NULL or "" for no cap).
 * NULL if the cap is none of those. */
const bl_kernels *bl_kernels_best(const char *cap);

/* out = a b, where a is rows x inner and b is inner x columns. */
static inline void bl_multiply(const bl_kernels *kernels, const bl_lanes *a, const bl_lanes *b,
                               int rows, int inner, int columns, int frames, bl_lanes *out)
{
    int starts[BL_MAX_ANTENNAS];
    const int most_rows = rows > inner ? rows : inner;
    for (int row = 0; row < most_rows; row++)
        starts[row] = row * columns;
    const bl_transform product = {.rows = rows,
                                  .columns = inner,
                                  .matrix = a,
                                  .from = starts,
                                  .to = starts,
                                  .phases = NULL,
                                  .in_stride = 1,
                                  .out_stride = 1};
    kernels->transform(&product, b, (size_t)columns, frames, out);
}
