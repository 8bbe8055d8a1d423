/* Each statistic must lie within five standard errors of its closed form. */
#include "channel/jacobi.h"
#include "link/medium/csi.h"
#include "link/medium/medium.h"
#include "support.h"

#include <math.h>

enum { FRAMES = 64000, ENTRIES = 6 };
static float complex h[FRAMES * ENTRIES], feedback[FRAMES * ENTRIES];
static double weights[FRAMES];

/* 3 transmit and 2 receive antennas. */
static bl_link draw(const char *options, const bl_proposal *proposal)
{
    const bl_link link = config_of("antennas=3x2 %s", options).link;
    bl_arena arena = {0};
    const bl_framing framing = bl_link_framing(&link);
    bl_medium_draw(bl_medium_create(&arena, best_kernels(), &framing),
                   (bl_fading_source){.proposal = proposal}, (bl_batch){10, 5, FRAMES},
                   &(bl_signals){.h = h, .feedback = feedback, .weights = weights});
    bl_arena_release(&arena);
    return link;
}

static double complex mean_product(const float complex *a, const float complex *b)
{
    double complex sum = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)FRAMES * ENTRIES; i += ENTRIES)
        sum += weights[i / ENTRIES] * a[i] * (b ? conjf(b[i]) : 1);
    return sum / FRAMES;
}

static void expect_near(double complex measured, double expected, double deviation)
{
    ck_assert_msg(cabs(measured - expected) < 5 * deviation / sqrt(FRAMES), "%g%+gi is not %g",
                  creal(measured), cimag(measured), expected);
}

START_TEST(noise_has_its_variance_and_tails_out_to_five_sigma)
{
    enum { ROUNDS = 3000, COUNT = 512 };
    static bl_lanes noise[COUNT];
    const double total = 2.0 * ROUNDS * COUNT * BL_LANES;
    const bl_kernels *kernels = best_kernels();
    double beyond[7] = {0}, squares = 0, sum = 0, across = 0;
    for (uint64_t round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < COUNT; i++)
            noise[i] = (bl_lanes){0};
        kernels->add_gaussians((bl_draw){1, BL_DRAW_NOISE, round * BL_LANES}, 0, COUNT,
                               (float)M_SQRT2, BL_LANES, noise);
        for (int i = 0; i < COUNT * BL_LANES; i++) {
            const float re = noise[i / BL_LANES].re.lane[i % BL_LANES],
                        im = noise[i / BL_LANES].im.lane[i % BL_LANES];
            sum += re + im;
            squares += re * re + im * im;
            across += re * im;
            beyond[(int)fabsf(re)]++;
            beyond[(int)fabsf(im)]++;
        }
    }
    ck_assert_double_eq_tol(squares / total, 1, 5 * sqrt(2 / total));
    ck_assert_double_lt(fabs(sum) + fabs(across), 5 * sqrt(total));
    for (int sigma = 5; sigma > 0; sigma--) {
        const double expected = total * erfc(sigma / M_SQRT2);
        beyond[sigma] += beyond[sigma + 1];
        ck_assert_double_eq_tol(beyond[sigma], expected, 4 * sqrt(expected));
    }
}
END_TEST

START_TEST(entries_have_unit_power_and_the_kronecker_correlation)
{
    const double tx = _i ? 0.7 : 0, rx = _i ? 0.4 : 0;
    draw(_i ? "tx-correlation=0.7 rx-correlation=0.4" : "", NULL);
    for (int a = 0; a < ENTRIES; a++) {
        expect_near(mean_product(&h[a], NULL), 0, 1);
        for (int b = 0; b <= a; b++)
            expect_near(mean_product(&h[a], &h[b]),
                        pow(tx, fabs((double)(a % 3 - b % 3))) * (a / 3 == b / 3 ? 1 : rx), 1);
    }
}
END_TEST

START_TEST(the_k_factor_splits_the_power)
{
    const double k = pow(10, 0.6);
    draw("channel=rician k-factor=6", NULL);
    for (int a = 0; a < ENTRIES; a++) {
        expect_near(mean_product(&h[a], NULL), sqrt(k / (k + 1)), sqrt(1 / (k + 1)));
        expect_near(mean_product(&h[a], &h[a]), 1, sqrt(2 * k + 1) / (k + 1));
    }
}
END_TEST

START_TEST(stale_feedback_is_correlated_by_the_bessel_function)
{
    draw(_i ? "csi-delay=10ms doppler=50" : "csi-delay=0.002 doppler=50", NULL);
    for (int a = 0; a < ENTRIES; a++) {
        expect_near(mean_product(&h[a], &feedback[a]), _i ? -0.304242 : 0.903713,
                    1); /* J0(pi), J0(pi/5) */
        expect_near(mean_product(&feedback[a], &feedback[a]), 1, 1);
    }
}
END_TEST

START_TEST(quantised_feedback_is_on_the_nearest_level)
{
    draw("csi-bits=3", NULL);
    for (ptrdiff_t frame = 0; frame < 200; frame++) {
        const float *exact = (float *)&h[frame * ENTRIES],
                    *coarse = (float *)&feedback[frame * ENTRIES];
        double step = 0;
        for (int i = 0; i < 2 * ENTRIES; i++)
            step = fmax(step, fabsf(exact[i]) / 4);
        for (int i = 0; i < 2 * ENTRIES; i++) {
            ck_assert_double_le(fabsf(coarse[i] - exact[i]), 0.50001 * step);
            ck_assert_double_eq_tol(fmod(fabsf(coarse[i]) / step, 1), 0.5, 1e-5);
            ck_assert_double_lt(fabsf(coarse[i]) / step, 4);
        }
    }
}
END_TEST

START_TEST(the_estimate_has_the_error_variance)
{
    const bl_link link = config_of("antennas=1x6 scheme=plain csi-error=-10").link;
    float complex ones[BL_LANES];
    for (int i = 0; i < BL_LANES; i++)
        ones[i] = 1;
    draw("", NULL);
    const bl_framing framing = bl_link_framing(&link);
    for (size_t f = 0; f < FRAMES; f += BL_LANES)
        bl_csi_tell_receiver(&framing, best_kernels(), (bl_batch){0, f, BL_LANES},
                             &(bl_signals){.h = &h[f * ENTRIES],
                                           .precoders = ones,
                                           .effective = &feedback[f * ENTRIES]});
    for (int i = 0; i < FRAMES * ENTRIES; i++)
        feedback[i] -= h[i];
    expect_near(mean_product(feedback, feedback), 0.1, 0.1);
    expect_near(mean_product(feedback, h), 0, sqrt(0.1));
}
END_TEST

/* The weights are at most 10, which bounds their deviation by 3. */
START_TEST(weights_undo_a_biased_law)
{
    const bl_proposal proposals[] = {
        {.count = 3,
         .components = {{.share = 0.3, .strong = 0, .strong_scale = 1, .weak_scale = 0.5},
                        {.share = 0.3, .strong = 1, .strong_scale = 1, .weak_scale = 0.2},
                        {.share = 0.3, .strong = 1, .strong_scale = 0.5, .weak_scale = 0.1}}},
        {.count = 2, .components = {{0.5, 0, 1, 0.3, true, 0}, {0.4, 0, 1, 0.5, true, 4}}}};
    draw("", &proposals[_i]);
    double total = 0, raw_power = 0;
    for (ptrdiff_t frame = 0; frame < FRAMES; frame++) {
        ck_assert(weights[frame] > 0 && weights[frame] <= 10.000001);
        total += weights[frame] / FRAMES;
        raw_power += pow(cabsf(h[frame * ENTRIES]), 2) / FRAMES;
    }
    ck_assert_double_lt(raw_power, 0.7);
    expect_near(total, 1, 3);
    for (int a = 0; a < ENTRIES; a++)
        expect_near(mean_product(&h[a], &h[0]), a == 0, sqrt(20));
}
END_TEST

/* Aomoto's integral gives the mean of the product of any k of the values. */
START_TEST(the_jacobi_ensemble_has_aomotos_moments)
{
    enum { N = 4, A = 1, B = 3 };
    double mean = 0, product = 0, expected_product = 1;
    for (uint64_t frame = 0; frame < FRAMES; frame++) {
        double u[N];
        uint32_t index = 0;
        bl_jacobi_draw((bl_jacobi){N, A, B}, (bl_draw){.frame = frame}, &index, u);
        mean += (u[0] + u[1] + u[2] + u[3]) / N / FRAMES;
        product += u[0] * u[1] * u[2] * u[3] / FRAMES;
    }
    for (int i = 1; i <= N; i++)
        expected_product *= (A + 1.0 + N - i) / (A + B + 1 + 2 * N - i);
    expect_near(mean, (A + N) / (A + B + 2.0 * N), 0.1);
    expect_near(product, expected_product, 2 * expected_product);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, noise_has_its_variance_and_tails_out_to_five_sigma);
    tcase_add_loop_test(tests, entries_have_unit_power_and_the_kronecker_correlation, 0, 2);
    tcase_add_test(tests, the_k_factor_splits_the_power);
    tcase_add_loop_test(tests, stale_feedback_is_correlated_by_the_bessel_function, 0, 2);
    tcase_add_test(tests, quantised_feedback_is_on_the_nearest_level);
    tcase_add_test(tests, the_estimate_has_the_error_variance);
    tcase_add_loop_test(tests, weights_undo_a_biased_law, 0, 2);
    tcase_add_test(tests, the_jacobi_ensemble_has_aomotos_moments);
}
