/* Fading that moves in time. */
#include "air/air.h"
#include "channel/jakes.h"
#include "link/medium/medium.h"
#include "support.h"

#include <math.h>
#include <string.h>

static const char *const levels[] = {"generic", "avx2", "avx512"};

static double complex exact_sum(const bl_sinusoids *s, uint64_t time)
{
    double complex sum = 0;
    for (int m = 0; m < BL_SINUSOIDS; m++)
        sum += cexp(2 * M_PI * I * 0x1p-64 * (double)(s->phases[m] + time * s->steps[m]));
    return sum / sqrt(BL_SINUSOIDS);
}

START_TEST(a_process_is_its_sum_of_sinusoids_at_any_time)
{
    const bl_kernels *kernels = bl_kernels_best(levels[_i]);
    const int64_t times[] = {-3, 0, (int64_t)1 << 60};
    bl_sinusoids process;
    bl_jakes_init(&process, kernels, 7, 3, 0.013, 0);
    for (size_t t = 0; t < BL_COUNT(times); t++) {
        float complex values[50];
        bl_jakes_sample(&process, kernels, times[t], BL_COUNT(values), 1, values);
        for (size_t i = 0; i < BL_COUNT(values); i++)
            ck_assert_double_lt(cabs(values[i] - exact_sum(&process, (uint64_t)times[t] + i)),
                                3e-6);
    }
}
END_TEST

/* The mean of a(t) b(t), or of a(t) conj(b(t)), over so many steps: each pair of waves gives a
 * geometric series. */
static double complex mean_product(const bl_sinusoids *a, const bl_sinusoids *b, bool conjugates,
                                   double steps)
{
    const double radians = 2 * M_PI * 0x1p-64;
    double complex sum = 0;
    for (int m = 0; m < BL_SINUSOIDS; m++)
        for (int n = 0; n < BL_SINUSOIDS; n++) {
            const uint64_t sign = conjugates ? UINT64_MAX : 1;
            const double turn = radians * (double)(int64_t)(a->steps[m] + sign * b->steps[n]);
            const double phase = radians * (double)(a->phases[m] + sign * b->phases[n]);
            sum += cexp(I * (phase + turn * (steps - 1) / 2)) *
                   (turn == 0 ? 1 : sin(turn * steps / 2) / sin(turn / 2) / steps);
        }
    return sum / BL_SINUSOIDS;
}

START_TEST(one_run_is_circular_and_its_antenna_pairs_are_uncorrelated)
{
    enum { PAIRS = 4, SEEDS = 40 };
    const double cycles = 0.05, steps = 10000 / cycles;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        bl_sinusoids h[PAIRS];
        for (size_t i = 0; i < PAIRS; i++) {
            bl_jakes_init(&h[i], best_kernels(), bl_philox_key(seed, 0), i, cycles, 0);
            ck_assert_double_lt(cabs(mean_product(&h[i], &h[i], false, steps)), 0.03);
            for (size_t k = 0; k < i; k++)
                ck_assert_double_lt(cabs(mean_product(&h[i], &h[k], true, steps)), 0.07);
        }
    }
}
END_TEST

/* The other paths are Jakes processes, so only the line of sight has a mean at one frequency. */
START_TEST(the_line_of_sight_of_tdl_d_turns_at_0_7_of_the_doppler_shift)
{
    enum { FRAMES = 32, BLOCKS = 100 };
    const bool moves = _i;
    const bl_config config = config_of("antennas=1x1 subcarriers=8 profile=tdl-d delay-spread=0 "
                                       "doppler=100 csi-delay=2ms %s",
                                       moves ? "frame-seconds=1ms" : "");
    const size_t values = bl_link_sizes(&config.link).channel;
    bl_arena arena = {0};
    const bl_framing framing = bl_link_framing(&config.link);
    bl_medium *medium = bl_medium_create(&arena, best_kernels(), &framing);
    const bl_signals signals = bl_signals_take(&arena, &framing.sizes, FRAMES);
    double complex h = 0, feedback = 0;
    for (uint64_t frame = 0; frame < (uint64_t)FRAMES * BLOCKS; frame++) {
        const double complex back = moves ? cexp(-2 * M_PI * I * 70e-3 * (double)frame) : 1;
        bl_medium_draw(medium, (bl_fading_source){0}, (bl_batch){20, frame, 1}, &signals);
        h += back * signals.h[values / 2] / (FRAMES * BLOCKS);
        feedback += back * signals.feedback[values / 2] / (FRAMES * BLOCKS);
    }
    const double amplitude = sqrt(0.8878); /* the table's -0.2 dB, over the sum of its powers */
    ck_assert_double_lt(cabs(h - amplitude), 0.03);
    ck_assert_double_lt(cabs(feedback - amplitude * cexp(-2 * M_PI * I * 70 * 2e-3)), 0.03);
    bl_arena_release(&arena);
}
END_TEST

enum { SAMPLES = 3000 };

/* One link from 2 antennas to 3, in pieces of up to `longest` samples. A steered one has a delay
 * between two samples, a measured power, noise, and a slope in each of its controls. */
static void apply(const bl_kernels *kernels, const bl_fader_spec *spec, bool is_steered,
                  int longest, float complex (*in)[SAMPLES], float complex (*out)[SAMPLES])
{
    const double seconds = SAMPLES / spec->sample_rate;
    const double ends[BL_LINK_QUANTITIES] = {-6, 90.5 / spec->sample_rate, 5e4,
                                             spec->model.doppler / 3 + 100};
    bl_arena arena = {0};
    bl_air_radio radios[] = {
        {.tx_antennas = 2, .power = 1, .samples_to_measure = is_steered ? 777 : 0},
        {.rx_antennas = 3, .power = 1, .noise_power.value = is_steered ? -10 : -INFINITY}};
    bl_air_link link = {
        .to = 1, .channel = *spec, .controls[BL_DOPPLER].value = spec->model.doppler};
    bl_air air = {.sample_rate = spec->sample_rate,
                  .longest_delay = ends[BL_DELAY],
                  .radio_count = 2,
                  .link_count = 1,
                  .radios = radios,
                  .links = &link};
    for (bl_quantity quantity = 0; quantity < BL_LINK_QUANTITIES; quantity++)
        if (is_steered)
            bl_control_steer(&link.controls[quantity], ends[quantity], seconds / 2, 500,
                             spec->sample_rate);
    ck_assert(bl_air_start(&air, &arena, kernels));
    for (size_t done = 0, part; done < SAMPLES; done += part) {
        part = longest ? (size_t)below(longest) : SAMPLES;
        part = BL_MIN(part, SAMPLES - done);
        const bl_radio_arrays arrays[] = {{.sent = {in[0] + done, in[1] + done}},
                                          {.heard = {out[0] + done, out[1] + done, out[2] + done}}};
        bl_air_carry(&air, arrays, part);
    }
    bl_air_free_traces(&air);
    bl_arena_release(&arena);
}

START_TEST(the_output_does_not_depend_on_how_the_input_is_cut)
{
    static float complex in[2][SAMPLES], whole[3][SAMPLES], cut[3][SAMPLES], portable[3][SAMPLES];
    const double dopplers[] = {0, 300, 2e4, 2e6};
    for (size_t i = 0; i < SAMPLES; i++) {
        in[0][i] = (float complex)gaussian();
        in[1][i] = (float complex)gaussian();
    }
    for (size_t d = 0; d < BL_COUNT(dopplers); d++) {
        bl_fader_spec spec = {.model = config_of("antennas=2x3 ofdm=nr20 profile=etu "
                                                 "channel=rician k-factor=0 rx-correlation=0.4")
                                           .link.channel,
                              .sample_rate = 23.04e6,
                              .band = 0.85,
                              .key = 1};
        spec.model.doppler = dopplers[d];
        apply(bl_kernels_best(levels[_i]), &spec, true, 0, in, whole);
        apply(bl_kernels_best(levels[_i]), &spec, true, d % 2 ? 9 : 700, in, cut);
        apply(bl_kernels_best("generic"), &spec, true, 0, in, portable);
        ck_assert_mem_eq(whole, cut, sizeof whole);
        for (size_t i = 0; i < SAMPLES; i++)
            ck_assert_double_lt(cabs(whole[2][i] - portable[2][i]), 1e-4);
    }
}
END_TEST

/* 2 pi F 16 is just below the turn at which the segments would be halved, so the error is largest.
 */
START_TEST(the_cubics_follow_the_process_to_80_decibels)
{
    static float complex in[2][SAMPLES], out[3][SAMPLES];
    bl_fader_spec spec = {.model = config_of("antennas=2x3").link.channel,
                          .sample_rate = 1,
                          .band = 0.85,
                          .key = bl_philox_key(1, 0)};
    bl_sinusoids process;
    spec.model.doppler = 0.249 / 16 / (2 * M_PI);
    for (size_t i = 0; i < SAMPLES; i++)
        in[0][i] = 1;
    apply(best_kernels(), &spec, false, 0, in, out);
    bl_jakes_init(&process, best_kernels(), bl_philox_key(1, 0), 0, spec.model.doppler, 0);
    double error = 0;
    for (size_t i = 0; i < SAMPLES; i++)
        error += pow(cabs(out[0][i] - exact_sum(&process, i)), 2) / SAMPLES;
    ck_assert_double_lt(error, 1e-8);
}
END_TEST

START_TEST(feedback_is_the_channel_of_an_earlier_frame_at_any_snr)
{
    enum { FRAMES = 32, LATE = 5 };
    const bl_config config =
        config_of("antennas=3x2 doppler=40 frame-seconds=1ms csi-delay=5ms tx-correlation=0.5 %s",
                  _i ? "subcarriers=8 taps=0,-2" : "channel=rician k-factor=3");
    const bl_link *link = &config.link;
    const size_t values = FRAMES * bl_link_sizes(link).channel;
    bl_arena arena = {0};
    const bl_framing framing = bl_link_framing(link);
    bl_medium *medium = bl_medium_create(&arena, best_kernels(), &framing);
    const bl_signals now = bl_signals_take(&arena, &framing.sizes, FRAMES),
                     before = bl_signals_take(&arena, &framing.sizes, FRAMES);
    bl_medium_draw(medium, (bl_fading_source){0}, (bl_batch){20, 1000, FRAMES}, &now);
    bl_medium_draw(medium, (bl_fading_source){0}, (bl_batch){3, 1000 - LATE, FRAMES}, &before);
    double change = 0;
    for (size_t i = 0; i < values; i++) {
        ck_assert_double_lt(cabs(now.feedback[i] - before.h[i]), 1e-5);
        change += pow(cabs(now.h[i] - before.h[i]), 2) / (double)values;
    }
    ck_assert_double_gt(change, 0.05);
    bl_arena_release(&arena);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_process_is_its_sum_of_sinusoids_at_any_time, 0, BL_COUNT(levels));
    tcase_add_loop_test(tests, the_output_does_not_depend_on_how_the_input_is_cut, 0,
                        BL_COUNT(levels));
    tcase_add_test(tests, one_run_is_circular_and_its_antenna_pairs_are_uncorrelated);
    tcase_add_loop_test(tests, the_line_of_sight_of_tdl_d_turns_at_0_7_of_the_doppler_shift, 0, 2);
    tcase_add_test(tests, the_cubics_follow_the_process_to_80_decibels);
    tcase_add_loop_test(tests, feedback_is_the_channel_of_an_earlier_frame_at_any_snr, 0, 2);
}
