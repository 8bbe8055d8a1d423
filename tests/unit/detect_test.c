/* The detectors against brute force. The codeword is built here from the paper's equations, with
 * no use of the layout's tables: a bit's metric is the least |Y - B Z|^2 over all Z with that bit.
 */
#include "detect/algorithm.h"
#include "detect/detector.h"
#include "detect/factors.h"
#include "link/link.h"
#include "support.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { FRAMES = 3, CELLS = 48 };

typedef struct {
    bl_link link;
    bl_constellation constellation;
    bl_layout layout;
    int streams, cells;
    bl_lanes coupling[64], y[CELLS];
    double complex
        response[FRAMES][CELLS][CELLS]; /* [frame][symbol][cell]: B Z for that symbol alone */
    int sent[FRAMES][CELLS];
    bl_reals llrs[CELLS * BL_MAX_LABEL_BITS];
} scene;

static double complex get(const bl_lanes *lanes, int frame)
{
    return lanes->re.lane[frame] + I * lanes->im.lane[frame];
}

static void set(bl_lanes *lanes, int frame, double complex value)
{
    lanes->re.lane[frame] = (float)creal(value);
    lanes->im.lane[frame] = (float)cimag(value);
}

/* Z = sum over v of diag(G x_v) E^v, where E shifts right and puts g in its last row. */
static void codeword_of_symbol(const scene *s, int symbol, double complex *z)
{
    const bl_grouping *grouping = &s->link.format.grouping;
    const int v = symbol / s->streams, stream = symbol % s->streams,
              size = bl_grouping_size(grouping);
    if (!(grouping->precoded >> stream & 1)) {
        z[symbol] = 1;
        return;
    }
    double complex generator[64];
    const double complex g = bl_grouping_generator(grouping, generator);
    const int n = __builtin_popcount(grouping->precoded & ((1u << stream) - 1));
    for (int row = 0, u = 0; row < s->streams; row++) {
        if (!(grouping->precoded >> row & 1))
            continue;
        double complex entry = generator[u * size + n];
        int column = bl_scheme_has_perfect_code(grouping->scheme) ? u : 0;
        for (int power = 0; power < v; power++, column = (column + 1) % size)
            entry *= column == size - 1 ? g : 1;
        z[column * s->streams + row] = entry;
        u++;
    }
}

static void draw_frame(scene *s, int frame, double noise)
{
    const int n = s->streams;
    for (int i = 0; i < n * n; i++)
        set(&s->coupling[i], frame,
            s->link.format.grouping.scheme == BL_OPEN_LOOP ? gaussian()
            : i % (n + 1)                                  ? 0
                                                           : 0.1 + cabs(gaussian()));
    for (int cell = 0; cell < s->cells; cell++)
        set(&s->y[cell], frame, noise * gaussian());
    for (int symbol = 0; symbol < s->cells; symbol++) {
        double complex z[CELLS] = {0};
        codeword_of_symbol(s, symbol, z);
        s->sent[frame][symbol] = below(1 << s->constellation.alphabet.bits);
        for (int cell = 0; cell < s->cells; cell++) {
            double complex *seen = &s->response[frame][symbol][cell];
            *seen = 0;
            for (int k = 0; k < n; k++)
                *seen += get(&s->coupling[cell % n * n + k], frame) * z[cell / n * n + k];
            set(&s->y[cell], frame,
                get(&s->y[cell], frame) +
                    *seen * s->constellation.alphabet.points[s->sent[frame][symbol]]);
        }
    }
}

static scene *scene_of(const bl_link *link)
{
    static scene s;
    s.link = *link;
    bl_constellation_init(&s.constellation, link->format.grouping.modulations[0]);
    bl_layout_init(&s.layout, &link->format.grouping);
    s.streams = link->format.grouping.streams;
    s.cells = s.streams * s.layout.uses;
    for (int frame = 0; frame < FRAMES; frame++)
        draw_frame(&s, frame, pow(5, -frame));
    return &s;
}

static uint64_t detect(scene *s, bl_detection detection, bool hard)
{
    detection.is_hard = hard;
    bl_detector_spec spec = {.kernels = best_kernels(),
                             .constellation = &s->constellation,
                             .layout = &s->layout,
                             .detection = detection,
                             .streams_interfere = s->link.format.grouping.scheme == BL_OPEN_LOOP,
                             .chunk = 1,
                             .channel_codewords = 1};
    const bl_codewords one = {.cells = s->y, .count = 1, .frames = FRAMES};
    uint32_t bounded[BL_COUNT(s->llrs)] = {0}, wanted[BL_COUNT(s->llrs)],
             none[BL_COUNT(s->llrs)] = {0};
    const bl_metrics metrics = {s->llrs, bounded};
    const atomic_bool cancel = false;
    bl_effort effort = {.cancel = &cancel};
    bl_arena arena = {0};
    for (int g = 0; g < s->layout.group_count; g++) {
        spec.group = &s->layout.groups[g];
        bl_detector *detector = bl_detector_create(&arena, &spec);
        bl_detector_channel *channel = bl_detector_add_channel(detector, &arena);
        bl_detector_prepare(detector, channel, s->coupling, 0.04, FRAMES);
        ck_assert(bl_detector_take(detector, channel, &one, metrics, &effort));
        ck_assert(bl_detector_finish(detector, channel, metrics, &effort));
        while (memcmp(bounded, none, sizeof none) != 0)
            ck_assert(bl_detector_refine(detector, channel, memcpy(wanted, bounded, sizeof wanted),
                                         metrics, &effort));
    }
    bl_arena_release(&arena);
    return effort.multiplications[0];
}

/* Some symbols of a frame, and what the cells show of them. */
typedef struct {
    int count, rows;
    int symbols[CELLS];
    double complex a[CELLS * (CELLS + 2)]; /* by columns, with y as the last */
} problem;

static problem problem_of(const scene *s, int frame, const int *symbols, int count)
{
    problem p = {.count = count};
    for (int cell = 0; cell < s->cells; cell++) {
        bool touched = false;
        for (int n = 0; n < count; n++) {
            p.symbols[n] = symbols[n];
            p.a[n * CELLS + p.rows] = s->response[frame][symbols[n]][cell];
            touched |= s->response[frame][symbols[n]][cell] != 0;
        }
        p.a[count * CELLS + p.rows] = get(&s->y[cell], frame);
        p.rows += touched;
    }
    return p;
}

/* Turns [A y] into [R Q^H y], with LAPACK. Signs of rows do not matter to either metric. */
static void triangularize(problem *p)
{
    double complex tau[CELLS];
    ck_assert_int_eq(LAPACKE_zgeqrf(LAPACK_COL_MAJOR, p->rows, p->count + 1, p->a, CELLS, tau), 0);
    for (int n = 0; n < p->count; n++)
        for (int row = n + 1; row < p->rows; row++)
            p->a[n * CELLS + row] = 0;
}

static void brute_force(const scene *s, const problem *p, bool l1, double *llrs)
{
    const int bits = s->constellation.alphabet.bits, total = bits * p->count;
    double least[32][2];
    for (int b = 0; b < total; b++)
        least[b][0] = least[b][1] = INFINITY;
    for (int labels = 0; labels < 1 << total; labels++) {
        double metric = 0;
        for (int row = 0; row < p->rows; row++) {
            double complex miss = p->a[p->count * CELLS + row];
            for (int n = 0; n < p->count; n++)
                miss -= p->a[n * CELLS + row] *
                        s->constellation.alphabet.points[labels >> n * bits & ((1 << bits) - 1)];
            metric += l1 ? fabs(creal(miss)) + fabs(cimag(miss)) : creal(miss * conj(miss));
        }
        for (int b = 0; b < total; b++)
            least[b][labels >> b & 1] = BL_MIN(least[b][labels >> b & 1], metric);
    }
    for (int b = 0; b < total; b++)
        llrs[p->symbols[b / bits] * bits + bits - 1 - b % bits] = least[b][1] - least[b][0];
}

typedef double all_llrs[FRAMES][CELLS * BL_MAX_LABEL_BITS];

/* Over the whole codeword where that is small, and else over each vector, whose cells are its own.
 */
static void expected_llrs(const scene *s, bool l1, all_llrs llrs)
{
    static const int all[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    for (int frame = 0; frame < FRAMES; frame++) {
        const bool whole = !l1 && s->cells * s->constellation.alphabet.bits <= 16;
        for (int i = 0; i < (whole ? 1 : s->layout.group_count * s->layout.groups[0].vectors);
             i++) {
            const bl_group *group = &s->layout.groups[i % s->layout.group_count];
            problem p = whole ? problem_of(s, frame, all, s->cells)
                              : problem_of(s, frame, group->symbols[i / s->layout.group_count],
                                           group->size);
            if (l1)
                triangularize(&p);
            brute_force(s, &p, l1, llrs[frame]);
        }
    }
}

static void expect_llrs(const scene *s, all_llrs expected, bool hard, const char *what)
{
    for (int frame = 0; frame < FRAMES; frame++)
        for (int i = 0; i < s->cells * s->constellation.alphabet.bits; i++) {
            const double ours = s->llrs[i].lane[frame], theirs = expected[frame][i];
            if (hard ? ours * theirs < -2e-5 || fabs(ours) != 1
                     : !(fabs(ours - theirs) < 2e-5 * (1 + fabs(theirs))))
                ck_abort_msg("%s: frame %d, bit %d is %g, not %g", what, frame, i, ours, theirs);
        }
}

static const char *const schemes[] = {"scheme=pc antennas=2x2",
                                      "scheme=pc antennas=3x3",
                                      "scheme=pc antennas=4x4",
                                      "scheme=pc antennas=6x6",
                                      "scheme=fp antennas=2x2",
                                      "scheme=fp antennas=3x3",
                                      "scheme=fp antennas=4x4 precoder=optimized",
                                      "scheme=fp antennas=5x5",
                                      "scheme=fp antennas=8x8",
                                      "scheme=pp antennas=4x4 precoded=1,3",
                                      "scheme=pp-pc antennas=3x3 precoded=1,3",
                                      "scheme=pp-pc antennas=5x5 precoded=2,3,5",
                                      "scheme=plain antennas=3x3",
                                      "scheme=open-loop antennas=2x2",
                                      "scheme=open-loop antennas=3x3"};

START_TEST(the_exact_detectors_equal_brute_force)
{
    static all_llrs expected;
    reseed(_i);
    const int modulations =
        strstr(schemes[_i], "optimized") ? BL_OPTIMIZED_MODULATIONS : BL_MODULATIONS;
    for (int modulation = 0; modulation < modulations; modulation++) {
        const bl_link link =
            config_of("%s mod=%s", schemes[_i], bl_modulation_names[modulation]).link;
        scene *s = scene_of(&link);
        if (s->layout.groups[0].size * s->constellation.alphabet.bits > 18)
            continue;
        for (bl_metric metric = BL_L2; metric <= BL_L1; metric++) {
            expected_llrs(s, metric == BL_L1, expected);
            detect(s, (bl_detection){.method = BL_EXHAUSTIVE, .metric = metric}, false);
            expect_llrs(s, expected, false, "exhaustive");
            for (int variant = 0; variant < 4; variant++) {
                detect(
                    s,
                    (bl_detection){.method = BL_SPHERE, .metric = metric, .counting = variant / 2},
                    variant % 2);
                expect_llrs(s, expected, variant % 2, "sphere");
            }
        }
    }
}
END_TEST

static const char *const large[] = {"antennas=4x4 mod=64qam", "antennas=4x4 mod=256qam",
                                    "antennas=6x6 mod=16qam", "scheme=fp antennas=4x4 mod=64qam",
                                    "antennas=4x4 mod=64hex", "antennas=3x3 mod=256qam"};

START_TEST(the_two_exact_detectors_agree_beyond_brute_force)
{
    static all_llrs expected;
    const bl_link link = config_of("%s", large[_i]).link;
    scene *s = scene_of(&link);
    detect(s, (bl_detection){.method = BL_EXHAUSTIVE}, false);
    for (int i = 0; i < FRAMES * CELLS * BL_MAX_LABEL_BITS; i++)
        expected[i % FRAMES][i / FRAMES] = s->llrs[i / FRAMES].lane[i % FRAMES];
    detect(s, (bl_detection){.method = BL_SPHERE}, false);
    expect_llrs(s, expected, false, large[_i]);
}
END_TEST

/* Symbol n's metric is |(A^-1 y)_n - x|^2 over the squared length of row n of A^-1. */
START_TEST(zero_forcing_slices_the_inverse)
{
    static all_llrs expected;
    const bl_link link = config_of("%s mod=%s", schemes[_i], _i % 2 ? "16qam" : "8hex").link;
    scene *s = scene_of(&link);
    int all[CELLS], pivots[CELLS];
    for (int i = 0; i < CELLS; i++)
        all[i] = i;
    for (int frame = 0; frame < FRAMES; frame++) {
        problem p = problem_of(s, frame, all, s->cells);
        ck_assert_int_eq(LAPACKE_zgetrf(LAPACK_COL_MAJOR, p.rows, p.rows, p.a, CELLS, pivots), 0);
        ck_assert_int_eq(LAPACKE_zgetri(LAPACK_COL_MAJOR, p.rows, p.a, CELLS, pivots), 0);
        for (int n = 0; n < p.count; n++) {
            double complex estimate = 0;
            double length = 0;
            for (int cell = 0; cell < p.rows; cell++) {
                estimate += p.a[cell * CELLS + n] * p.a[p.count * CELLS + cell];
                length = hypot(length, cabs(p.a[cell * CELLS + n]));
            }
            const problem alone = {.count = 1,
                                   .rows = 1,
                                   .symbols = {n},
                                   .a = {[0] = 1 / length, [CELLS] = estimate / length}};
            brute_force(s, &alone, false, expected[frame]);
        }
    }
    detect(s, (bl_detection){.method = BL_ZERO_FORCING}, false);
    expect_llrs(s, expected, false, schemes[_i]);
}
END_TEST

/* One axis of one QPSK stream: 1 for z, and 2 to weigh the nearer point. The
 * bit's other value takes a second walk, which weighs both points. */
START_TEST(multiplications_are_counted_by_the_stated_rule)
{
    const bl_link link = config_of("scheme=plain antennas=1x1 mod=qpsk").link;
    scene *s = scene_of(&link);
    ck_assert_uint_eq(detect(s, (bl_detection){.method = BL_SPHERE, .counting = true}, true),
                      (uint64_t)2 * (1 + 2));
    ck_assert_uint_eq(detect(s, (bl_detection){.method = BL_SPHERE, .counting = true}, false),
                      (uint64_t)2 * (1 + 2 + 4));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_exact_detectors_equal_brute_force, 0, BL_COUNT(schemes));
    tcase_add_loop_test(tests, the_two_exact_detectors_agree_beyond_brute_force, 0,
                        BL_COUNT(large));
    tcase_add_loop_test(tests, zero_forcing_slices_the_inverse, 0, BL_COUNT(schemes));
    tcase_add_test(tests, multiplications_are_counted_by_the_stated_rule);
}
