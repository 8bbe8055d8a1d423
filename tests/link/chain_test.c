/* Properties of the whole chain. */
#include "link/analysis.h"
#include "link/chain/chain.h"
#include "link/reception.h"
#include "support.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_FRAMES = 8192 };
static uint32_t errors[MOST_FRAMES];

static double count_errors(const bl_kernels *kernels, const bl_link *link, bl_batch batch,
                           const float complex *recording)
{
    const atomic_bool cancel = false;
    bl_arena arena = {0};
    ck_assert(bl_chain_run(bl_chain_create(&arena, kernels, link),
                           (bl_fading_source){.recording = recording}, batch, NULL, &cancel,
                           (bl_frame_results){.errors = errors}, NULL));
    bl_arena_release(&arena);
    double sum = 0;
    for (int i = 0; i < batch.frames; i++)
        sum += errors[i];
    return sum;
}

#define ONE_OF(...)                                                                                \
    ((const char *[]){__VA_ARGS__})[below(BL_COUNT(((const char *[]){__VA_ARGS__})))]

/* Any link that is valid, and quick to search. */
static bl_link random_link(int seed)
{
    bl_config config;
    bl_error error;
    char options[400];
    reseed(seed);
    const char *scheme = ONE_OF("pc", "fp", "fp precoder=optimized", "pp precoded=1,2",
                                "pp-pc precoded=1,3", "plain", "plain streams=1", "open-loop",
                                "alamouti", "multiplexing", "multiplexing receiver=ml");
    do {
        const char *code =
            ONE_OF("code=none", "rate=1/2", "rate=2/3", "rate=7/8", "code=5,7 rate=4/5",
                   "code=557,663,711", "code=nr-ldpc rate=1/3", "code=wifi-648 decoder=sum-product",
                   "code=25,27,33,37 puncture=10:01:11:00");
        const char *detection = ONE_OF("detector=auto", "detector=sphere", "detector=exhaustive",
                                       "detector=zf", "metric=l1");
        const int nt = 1 + below(below(4) ? 8 : 64), nr = 1 + below(below(4) ? 8 : 64),
                  modulation = below(BL_MODULATIONS), bits = 1 + below(200);
        const char *carriers =
            ONE_OF("", "", "subcarriers=8 taps=0,-2,-1",
                   "subcarriers=16 used-subcarriers=6 taps=0,0 tap-delays=0,130ns");
        const char *pilots = ONE_OF("", "", "pilots=12");
        snprintf(options, sizeof options,
                 "scheme=%s antennas=%dx%d mod=%s %s %s frame-bits=%d seed=%d %s %s", scheme, nt,
                 nr, bl_modulation_names[modulation], code, detection, bits, seed, carriers,
                 pilots);
    } while (!try_config(&config, options, &error) ||
             bl_search_for(&config.link, &config.link.format).size > 70000 ||
             config.link.format.grouping.streams > config.link.channel.rx_antennas);
    return config.link;
}

START_TEST(a_clean_channel_gives_no_error)
{
    const bl_link link = random_link(_i);
    for (int level = 0; bl_kernels_level(level); level++)
        ck_assert_double_eq(count_errors(bl_kernels_level(level), &link,
                                         (bl_batch){_i % 2 ? 300 : 110, 3, 33}, NULL),
                            0);
}
END_TEST

START_TEST(a_frame_does_not_depend_on_its_batch)
{
    const bl_link link = random_link(1000 + _i);
    const uint64_t first = (uint64_t)below(1000);
    const int antennas = BL_MAX(link.channel.tx_antennas, link.channel.rx_antennas);
    const double snr =
        -antennas - (link.format.code.family == BL_LDPC ? 30 : 8); /* where frames fail */
    uint32_t together[70];
    ck_assert_double_gt(count_errors(best_kernels(), &link, (bl_batch){snr, first, 70}, NULL), 0);
    memcpy(together, errors, sizeof together);
    for (int done = 0, frames; done < 70; done += frames) {
        frames = 1 + below(70 - done);
        count_errors(best_kernels(), &link, (bl_batch){snr, first + (uint64_t)done, frames}, NULL);
        ck_assert_mem_eq(errors, together + done, (size_t)frames * sizeof *errors);
    }
}
END_TEST

START_TEST(a_payload_comes_back)
{
    const bl_link link = random_link(2000 + _i);
    const size_t bytes = bl_link_sizes(&link).bytes;
    const atomic_bool cancel = false;
    uint8_t payload[37 * 25], decoded[37 * 25];
    for (size_t i = 0; i < 37 * bytes; i++)
        payload[i] =
            (uint8_t)(below(256) << ((i + 1) % bytes ? 0 : 8 * bytes - link.format.frame_bits));
    bl_arena arena = {0};
    ck_assert(bl_chain_run(bl_chain_create(&arena, best_kernels(), &link), (bl_fading_source){0},
                           (bl_batch){120, 7, 37}, payload, &cancel,
                           (bl_frame_results){.errors = errors, .decoded = decoded}, NULL));
    ck_assert_mem_eq(decoded, payload, 37 * bytes);
    bl_arena_release(&arena);
}
END_TEST

START_TEST(odd_frame_lengths_work_at_every_rate_and_modulation)
{
    static const char *const codes[] = {"rate=1/2", "rate=2/3", "rate=3/4", "rate=4/5",
                                        "rate=5/6", "rate=7/8", "code=none"};
    static const int lengths[] = {1, 7, 9, 1001};
    for (size_t i = 0; i < BL_COUNT(codes) * BL_COUNT(lengths); i++) {
        const bl_link link = config_of("mod=%s %s frame-bits=%d", bl_modulation_names[_i],
                                       codes[i / 4], lengths[i % 4])
                                 .link;
        const int frames = lengths[i % 4] > 9 ? 8 : 600;
        ck_assert_double_eq(count_errors(best_kernels(), &link, (bl_batch){100, 0, frames}, NULL),
                            0);
        const double bits = frames * lengths[i % 4];
        ck_assert_double_eq_tol(
            count_errors(best_kernels(), &link, (bl_batch){-60, 0, frames}, NULL) / bits, 0.5,
            2.5 / sqrt(bits));
    }
}
END_TEST

/* H = 0 leaves a coin toss. The others let a precoded link through. */
START_TEST(degenerate_channels_give_no_nan_and_no_hang)
{
    static const char *const links[] = {
        "scheme=pc",           "scheme=pc detector=sphere", "scheme=fp detector=sphere code=none",
        "scheme=fp metric=l1", "scheme=open-loop",          "scheme=open-loop detector=sphere"};
    static const float complex channels[][4] = {
        {0}, {1, 1, 1, 1}, {0, I, 1, 0}, {0, 0, 0, 2}, {1, 0, 0, 1e-30f}};
    const bl_link link = config_of("%s mod=qpsk channel-digest=1:0", links[_i]).link;
    for (size_t c = 0; c < BL_COUNT(channels); c++)
        for (int snr = 60; snr <= 300; snr += 240)
            ck_assert_double_eq_tol(
                count_errors(best_kernels(), &link, (bl_batch){snr, 0, 8}, channels[c]) / 8192,
                c ? 0 : 0.5, c ? 1e-9 : 0.03);
}
END_TEST

static void all_in_floats(const bl_decoding *decoding, const bl_reals *scale, uint32_t *out)
{
    (void)scale;
    best_kernels()->viterbi_float(decoding, UINT32_MAX, out);
}

static const struct {
    const char *options;
    double snr_db;
} working_points[] = {{"", 18},
                      {"scheme=plain antennas=1x1 mod=qpsk channel=awgn", 3.5},
                      {"scheme=plain mod=256qam", 36},
                      {"antennas=3x3 mod=64qam rate=4/5", 26},
                      {"code=463,535,733,745 mod=64qam frame-bits=200", 10}};

START_TEST(integer_metrics_cost_under_a_fiftieth_of_a_decibel)
{
    const bl_link link = config_of("%s", working_points[_i].options).link;
    const double snr = working_points[_i].snr_db;
    bl_kernels floating = *best_kernels();
    floating.viterbi = all_in_floats;
    const double ours = count_errors(best_kernels(), &link, (bl_batch){snr, 0, MOST_FRAMES}, NULL);
    const double exact = count_errors(&floating, &link, (bl_batch){snr, 0, MOST_FRAMES}, NULL);
    const double worse =
        count_errors(best_kernels(), &link, (bl_batch){snr - 2, 0, MOST_FRAMES}, NULL);
    ck_assert_double_gt(exact, 5000);
    const double loss_db = 2 * log(ours / exact) / log(worse / ours);
    printf("integer metrics lose %+.5f dB with '%s'\n", loss_db, working_points[_i].options);
    fflush(stdout);
    ck_assert_double_lt(fabs(loss_db), 0.02);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_clean_channel_gives_no_error, 0, 100);
    tcase_add_loop_test(tests, a_frame_does_not_depend_on_its_batch, 0, 40);
    tcase_add_loop_test(tests, a_payload_comes_back, 0, 20);
    tcase_add_loop_test(tests, odd_frame_lengths_work_at_every_rate_and_modulation, 0,
                        BL_MODULATIONS);
    tcase_add_loop_test(tests, degenerate_channels_give_no_nan_and_no_hang, 0, 6);
    tcase_add_loop_test(tests, integer_metrics_cost_under_a_fiftieth_of_a_decibel, 0,
                        BL_COUNT(working_points));
}
