#include "run/result_json.h"
#include "run/schedule.h"
#include "run/summary.h"
#include "support.h"

#include <math.h>

/* A failed frame has from 1 to 511 errors, mostly few. */
static uint32_t errors_of(uint64_t frame, double failure_rate)
{
    const bl_draw draw = {.key = 99, .frame = frame};
    return bl_philox_uniform(draw, 0) < failure_rate
               ? 1 + (uint32_t)(511 * pow(bl_philox_uniform(draw, 1), 3))
               : 0;
}

START_TEST(the_interval_covers_however_few_frames_failed)
{
    static const double expected_failures[] = {0.5, 2, 5, 20, 100};
    enum { TRIALS = 1500, FRAMES = 1000 };
    const double rate = expected_failures[_i] / FRAMES;
    double mean_errors = 0;
    for (int k = 0; k < 511; k++)
        mean_errors += 1 - cbrt(k / 511.0);
    int covered = 0;
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        bl_tally tally = {0};
        for (uint64_t frame = 0; frame < FRAMES; frame++)
            bl_tally_add(&tally, errors_of(trial * FRAMES + frame, rate), 1);
        const bl_estimate ber = bl_tally_ber(&tally, 1024, 1);
        covered += ber.low <= rate * mean_errors / 1024 && rate * mean_errors / 1024 <= ber.high;
    }
    ck_assert_int_ge(covered, 0.935 * TRIALS);
    if (expected_failures[_i] >= 100)
        ck_assert_int_le(covered, 0.98 * TRIALS);
}
END_TEST

START_TEST(no_error_gives_the_rule_of_three)
{
    const bl_estimate ber = bl_tally_ber(&(bl_tally){.frames = 100000}, 1024, 1);
    ck_assert(ber.value == 0 && ber.low == 0);
    ck_assert_double_eq_tol(ber.high, 3e-5, 1e-7);
}
END_TEST

START_TEST(one_heavy_weight_is_noticed)
{
    bl_tally tally = {0};
    for (int i = 0; i < 1000; i++)
        bl_tally_add(&tally, 5, 1e-9);
    ck_assert_double_eq_tol(bl_tally_effective_events(&tally), 1000, 1e-6);
    ck_assert(!bl_tally_is_dominated(&tally, _i));
    bl_tally_add(&tally, 5, 1e-6);
    ck_assert(bl_tally_is_dominated(&tally, _i));
}
END_TEST

/* Log-normal events, as biased fading gives: their mean is far above most of them. */
START_TEST(a_stop_at_a_precision_covers_long_tailed_weights)
{
    enum { TRIALS = 300 };
    const double spread = 1.4, truth = 1e-9 * exp(spread * spread / 2) / 4;
    int covered = 0;
    reseed(1);
    for (int trial = 0; trial < TRIALS; trial++) {
        bl_tally tally = {0};
        while (bl_tally_precision(&tally, 1, 10) > 0.4 || bl_tally_is_dominated(&tally, false)) {
            const double normal = sqrt(-2 * log(uniform())) * cos(2 * M_PI * uniform());
            bl_tally_add(&tally, below(4) == 0, 1e-9 * exp(spread * normal));
        }
        const bl_estimate ber = bl_tally_ber(&tally, 1, 10);
        covered += ber.low <= truth && truth <= ber.high;
    }
    ck_assert_int_ge(covered, 0.92 * TRIALS);
}
END_TEST

/* Does the jobs in a random order and at random speeds, and stops after `budget` of them. */
static void drive(bl_result *result, int budget)
{
    bl_schedule *schedule = bl_schedule_create(result, 1 << 20);
    bl_job *out[6] = {0};
    while (!bl_schedule_is_done(schedule) && budget) {
        bl_job **job = &out[below(6)];
        if (!*job) {
            *job = bl_schedule_take(schedule);
            continue;
        }
        for (int i = 0; i < (*job)->batch.frames; i++) {
            (*job)->errors[i] =
                errors_of((*job)->batch.first_frame + (uint64_t)i, 0.1 / (*job)->batch.snr_db);
            (*job)->weights[i] = 1;
        }
        (*job)->seconds = 0.02 * uniform();
        bl_schedule_return(schedule, *job);
        *job = NULL;
        budget--;
    }
    for (int i = 0; i < 6; i++)
        bl_job_destroy(out[i]);
    bl_schedule_destroy(schedule);
}

static void store_and_load(bl_result *result)
{
    bl_error error;
    json_t *json = bl_result_to_json(result);
    bl_result_free(result);
    const bool loaded = bl_result_from_json(result, json, &error);
    ck_assert_msg(loaded, "%s", error.text);
    json_decref(json);
}

START_TEST(a_point_stops_at_the_same_frame_however_it_is_cut_or_resumed)
{
    static const char *const rules[] = {"min-frame-errors=40", "precision=0.3", "frames=2345"};
    const bl_config config = config_of("snr=1,4,9 %s", rules[_i % 3]);
    bl_result result;
    bl_error error;
    reseed(_i);
    ck_assert(bl_result_init(&result, &config, &error));
    while (bl_result_current(&result) < result.count) {
        drive(&result, 1 + below(40));
        store_and_load(&result);
    }
    for (const bl_point *point = result.points; point < result.points + 3; point++) {
        bl_tally one_by_one = {0};
        while (_i % 3 == 0   ? one_by_one.frame_errors < 40
               : _i % 3 == 1 ? bl_tally_precision(&one_by_one, 1024, 1) > 0.3
                             : one_by_one.frames < 2345)
            bl_tally_add(&one_by_one, errors_of(one_by_one.frames, 0.1 / point->snr_db), 1);
        ck_assert_uint_eq(point->tally.frames, one_by_one.frames);
        ck_assert_uint_eq(point->tally.bit_errors, one_by_one.bit_errors);
        ck_assert_double_eq(point->tally.errors.squares, one_by_one.errors.squares);
    }
    bl_result_free(&result);
}
END_TEST

START_TEST(the_slope_of_a_power_law_is_its_exponent)
{
    const bl_config config = config_of("snr=30,10,20,0,40");
    bl_result result;
    bl_error error;
    ck_assert(bl_result_init(&result, &config, &error));
    for (bl_point *point = result.points; point < result.points + 4; point++) {
        for (int i = 0; i < 400; i++)
            bl_tally_add(&point->tally, 1, 1);
        point->tally.frames = (uint64_t)(1e5 * pow(10, 0.2 * point->snr_db));
    }
    const bl_slope slope = bl_result_slope(&result);
    ck_assert_double_eq_tol(slope.value, 2, 1e-6);
    ck_assert_double_eq_tol(slope.standard_error, 0.05 / M_LN10 / M_SQRT2, 1e-5);
    ck_assert(slope.from_db == 10 && slope.to_db == 30);
    bl_result_free(&result);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_interval_covers_however_few_frames_failed, 0, 5);
    tcase_add_test(tests, no_error_gives_the_rule_of_three);
    tcase_add_loop_test(tests, one_heavy_weight_is_noticed, 0, 2);
    tcase_add_test(tests, a_stop_at_a_precision_covers_long_tailed_weights);
    tcase_add_loop_test(tests, a_point_stops_at_the_same_frame_however_it_is_cut_or_resumed, 0, 12);
    tcase_add_test(tests, the_slope_of_a_power_law_is_its_exponent);
}
