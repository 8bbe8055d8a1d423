#include "link/analysis.h"
#include "link/matrices.h"
#include "mimo/svd.h"
#include "support.h"

#include <math.h>

static const struct {
    int size;
    double first_re, first_im, inverse_determinant;
    bool is_real;
} perfect[] = {{2, 0.4472, -0.2764, 5, true},
               {3, 0.6603, 0.3273, 49, true},
               {4, 0.2582, 0.0873, 1125, true},
               {6, 0.5211, 0, 1075648, false}};

START_TEST(perfect_generators_are_unitary_and_as_tabled)
{
    double complex g[36];
    bl_perfect_generator(perfect[_i].size, g);
    ck_assert_double_lt(bl_unitarity_error(perfect[_i].size, g), 1e-14);
    ck_assert_double_lt(cabs(g[0] - (perfect[_i].first_re + I * perfect[_i].first_im)), 1e-4);
    ck_assert_int_eq(bl_generator_is_real(perfect[_i].size, g), perfect[_i].is_real);
}
END_TEST

START_TEST(sparse_codewords_have_the_tabled_least_determinant)
{
    const int d = perfect[_i].size;
    const double complex unit = d % 3 ? I : cexp(2 * M_PI * I / 3);
    const bl_grouping grouping = {.scheme = BL_PC, .streams = d, .precoded = (1u << d) - 1};
    static bl_layout layout;
    bl_layout_init(&layout, &grouping);
    const bl_group *group = layout.groups;
    double least = INFINITY;
    for (int trial = 0; trial < 5000; trial++) {
        double complex z[36] = {0};
        double values[6], squared = 1;
        for (int terms = 1 + below(4); terms > 0; terms--) {
            const int v = below(d), n = below(d);
            const double complex symbol = below(3) - 1 + unit * (below(3) - 1);
            for (int u = 0; u < d; u++)
                z[group->cells[v][u]] += group->phases[v][u] * group->generator[u * d + n] * symbol;
        }
        ck_assert(bl_svd(z, d, d, values, NULL, NULL));
        for (int u = 0; u < d; u++)
            squared *= values[u] * values[u];
        if (values[0] > 1e-5)
            least = fmin(least, squared);
    }
    ck_assert_double_eq_tol(least * perfect[_i].inverse_determinant, 1, 1e-4);
}
END_TEST

START_TEST(every_tabled_precoder_is_unitary_and_meets_the_diversity_condition)
{
    for (int size = 1; size <= BL_MAX_STREAMS; size++)
        for (int optimized = 0; optimized < 2; optimized++) {
            const bl_link link =
                config_of("scheme=fp antennas=%dx%d mod=%s precoder=%s", size, size,
                          bl_modulation_names[_i], optimized ? "optimized" : "vandermonde")
                    .link;
            double complex theta[64];
            bl_weight weight;
            bl_grouping_generator(&link.format.grouping, theta);
            ck_assert_double_lt(bl_unitarity_error(size, theta), 1e-7);
            ck_assert(bl_link_weight(&link, BL_QUICK_BUDGET, &weight));
            ck_assert_msg(weight.least > 0, "size %d, optimized %d", size, optimized);
        }
}
END_TEST

START_TEST(the_least_weight_equals_brute_force)
{
    static const bl_modulation small[] = {BL_4QAM, BL_4HEX, BL_8HEX, BL_16QAM};
    reseed(_i);
    bl_constellation c;
    bl_constellation_init(&c, small[_i % 4]);
    const int bits = c.alphabet.bits, size = 1 + below(10 / bits);
    double complex row[5], sums[1024] = {0};
    double least = INFINITY;
    for (int n = 0; n < size; n++)
        row[n] = gaussian();
    for (int a = 0; a < 1 << bits * size; a++) {
        for (int n = 0; n < size; n++)
            sums[a] += row[n] * c.alphabet.points[a >> n * bits & ((1 << bits) - 1)];
        for (int b = 0; b < a; b++)
            least = fmin(least, cabs(sums[a] - sums[b]));
    }
    bl_weight weight;
    ck_assert(bl_least_weight(row, size, &c, BL_THOROUGH_BUDGET, &weight) && weight.is_exact);
    ck_assert_double_eq_tol(sqrt(weight.least), least, 1e-6);
}
END_TEST

/* H V must have orthogonal columns whose lengths are LAPACK's singular values. */
START_TEST(the_small_matrix_svd_equals_lapack)
{
    enum { SIDE = BL_MAX_ANTENNAS };
    static const int sides[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 33, SIDE};
    const int rows = sides[_i / 11], columns = sides[_i % 11];
    const int streams = BL_MIN(BL_MIN(rows, columns), BL_MAX_STREAMS);
    static float complex h[SIDE * SIDE * BL_LANES], v[SIDE * SIDE * BL_LANES];
    for (int i = 0; i < rows * columns * BL_LANES; i++) {
        const int frame = i / (rows * columns), row = i / columns % rows, column = i % columns;
        /* Zero, equal singular values, rank one, badly scaled, and then Rayleigh. */
        h[i] = (float complex)(frame == 0   ? 0
                               : frame == 1 ? row == column
                               : frame == 2 ? 1 + I
                                            : gaussian() * (frame == 3 ? pow(0.05, row) : 1));
    }
    static bl_lanes in[SIDE * SIDE], out[SIDE * BL_MAX_STREAMS];
    bl_matrices_to_lanes(h, (size_t)rows * (size_t)columns, BL_LANES, in);
    best_kernels()->right_singular_vectors(in, rows, columns, streams, BL_LANES, out);
    bl_matrices_from_lanes(out, (size_t)columns * (size_t)streams, BL_LANES, v);
    for (int frame = 0; frame < BL_LANES; frame++) {
        double complex a[SIDE * SIDE], hv[BL_MAX_STREAMS][SIDE] = {0};
        double values[SIDE];
        const float complex *ours = &v[(ptrdiff_t)frame * columns * streams];
        for (int i = 0; i < rows * columns; i++) {
            a[i] = h[frame * rows * columns + i];
            for (int s = 0; s < streams; s++)
                hv[s][i / columns] += a[i] * ours[i % columns * streams + s];
        }
        ck_assert(bl_svd(a, columns, rows, values, NULL, NULL));
        for (int i = 0; i < streams * streams; i++) {
            const int s = i / streams, t = i % streams;
            double complex gram = s == t ? -values[s] * values[s] : 0, unit = s == t ? -1 : 0;
            for (int k = 0; k < SIDE; k++) {
                gram += conj(hv[s][k]) * hv[t][k];
                unit += k < columns ? conjf(ours[k * streams + s]) * ours[k * streams + t] : 0;
            }
            ck_assert_double_le(cabs(gram),
                                3e-7 * values[0] * (values[s] + values[t] + 1e-6 * values[0]));
            ck_assert_double_lt(cabs(unit), 1e-6);
        }
    }
}
END_TEST

/* (Nt - d)(Nr - d), where an error can stay off the d strongest subchannels. */
static const struct {
    const char *options;
    int order;
} diversities[] = {
    {"antennas=4x4 rate=4/5", 16},
    {"scheme=fp antennas=4x2", 8},
    {"scheme=plain rate=1/2", 4},
    {"scheme=plain rate=2/3", 1},
    {"scheme=plain code=none antennas=4x4 streams=2", 9},
    {"scheme=plain code=none antennas=3x2 streams=1", 6},
    {"scheme=pp precoded=1,3 antennas=3x3 code=none", 4},
    {"scheme=open-loop antennas=2x3", 6},
    {"csi-bits=3", 0},
    {"channel=awgn", 0},
};

START_TEST(the_predicted_diversity_is_the_textbook_one)
{
    const bl_link link = config_of("%s", diversities[_i].options).link;
    ck_assert_int_eq(bl_link_diversity(&link), diversities[_i].order);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, perfect_generators_are_unitary_and_as_tabled, 0, BL_COUNT(perfect));
    tcase_add_loop_test(tests, sparse_codewords_have_the_tabled_least_determinant, 0,
                        BL_COUNT(perfect));
    tcase_add_loop_test(tests, every_tabled_precoder_is_unitary_and_meets_the_diversity_condition,
                        0, BL_OPTIMIZED_MODULATIONS);
    tcase_add_loop_test(tests, the_least_weight_equals_brute_force, 0, 16);
    tcase_add_loop_test(tests, the_small_matrix_svd_equals_lapack, 0, 11 * 11);
    tcase_add_loop_test(tests, the_predicted_diversity_is_the_textbook_one, 0,
                        BL_COUNT(diversities));
}
