/* The LLRs that reach an LDPC decoder mean what they say. */
#include "link/chain/chain.h"
#include "support.h"

#include <math.h>
#include <string.h>

enum { FRAMES = 320, BITS = 320, ALL = FRAMES * BITS };
static uint8_t payload[ALL / 8];
static float kept[ALL], *next;

static int keep_llrs(const bl_ldpc_decoding *decoding, const float *llrs, size_t count, int lane,
                     uint32_t *bits)
{
    (void)decoding, (void)lane;
    memcpy(next, llrs, count * sizeof *llrs);
    memset(bits, 0, count * sizeof *bits);
    next += count;
    return 1;
}

/* Wi-Fi's codes send their information bits as they are. */
static void receive(const char *options, double snr_db)
{
    const bl_link link = config_of("code=wifi-648 rate=1/2 frame-bits=%d %s", BITS, options).link;
    const atomic_bool cancel = false;
    uint32_t errors[FRAMES];
    bl_kernels kernels = *best_kernels();
    bl_arena arena = {0};
    kernels.min_star = keep_llrs;
    next = kept;
    reseed(1);
    for (size_t i = 0; i < sizeof payload; i++)
        payload[i] = (uint8_t)below(256);
    ck_assert(bl_chain_run(bl_chain_create(&arena, &kernels, &link), (bl_fading_source){0},
                           (bl_batch){snr_db, 0, FRAMES}, payload, &cancel,
                           (bl_frame_results){.errors = errors}, NULL));
    bl_arena_release(&arena);
}

/* The factor on the LLRs under which the sent bits are likeliest, by bisection. */
static double best_factor(void)
{
    double low = 0, high = 4;
    for (int step = 0; step < 10; step++) {
        const double factor = (low + high) / 2;
        double slope = 0;
        for (int i = 0; i < ALL; i++)
            slope +=
                kept[i] * (1 / (1 + exp(factor * kept[i])) - (payload[i / 8] >> (7 - i % 8) & 1));
        *(slope > 0 ? &low : &high) = factor;
    }
    return low;
}

static const struct {
    const char *options;
    double snr_db;
    double factor; /* where max-log metrics have another than 1, by numerical integration */
} links[] = {
    {.options = "antennas=1x1 mod=bpsk channel=awgn", .snr_db = -2},
    {.options = "antennas=1x1 mod=1024qam channel=awgn", .snr_db = 20, .factor = 1.315},
    {.options = "scheme=plain", .snr_db = 12},
    {.options = "scheme=pc", .snr_db = 12},
    {.options = "scheme=pc detector=sphere", .snr_db = 12},
    {.options = "scheme=pc count-ops=true", .snr_db = 12},
    {.options = "scheme=pc detector=zf", .snr_db = 15},
    {.options = "scheme=fp antennas=3x3 mod=8hex", .snr_db = 10},
    {.options = "scheme=pp-pc antennas=3x3 precoded=1,3", .snr_db = 12},
    {.options = "scheme=open-loop mod=qpsk", .snr_db = 6},
    {.options = "csi-bits=1", .snr_db = 15},
    {.options = "csi-bits=1 receiver=ml mod=qpsk", .snr_db = 6},
    {.options = "pilots=2", .snr_db = 15},
    {.options = "pilots=2 receiver=ml mod=qpsk", .snr_db = 9},
    {.options = "csi-error=-15", .snr_db = 18},
    {.options = "ofdm=wifi20 profile=tgn-d pilots=4 feedback-codebook=nr", .snr_db = 15},
    {.options = "ofdm=wifi20 taps=0,-3,-10 tap-delays=0,400ns,1200ns", .snr_db = 40},
    {.options = "ofdm=wifi20 taps=0,-3,-10 tap-delays=0,400ns,1230ns pilots=2", .snr_db = 30},
};

/* Max-log metrics and a Gaussian view of interference are approximations, so it is not quite 1. */
START_TEST(the_llrs_have_their_true_scale)
{
    receive(links[_i].options, links[_i].snr_db);
    const double factor = best_factor() / (links[_i].factor > 0 ? links[_i].factor : 1);
    ck_assert_msg(factor > 0.8 && factor < 1.25, "%s: %g", links[_i].options, factor);
}
END_TEST

START_TEST(the_sphere_decoder_gives_the_exhaustive_llrs)
{
    static const char *const searches[][2] = {
        {"antennas=4x4 detector=exhaustive", "antennas=4x4 detector=sphere"},
        {"mod=1024qam detector=exhaustive", "mod=1024qam detector=sphere"},
        {"scheme=fp antennas=3x3 mod=8hex detector=exhaustive",
         "scheme=fp antennas=3x3 mod=8hex detector=sphere"}};
    static float expected[ALL];
    const double snr_db = _i < 3 ? 12 : 27;
    receive(searches[_i % 3][0], snr_db);
    memcpy(expected, kept, sizeof kept);
    receive(searches[_i % 3][1], snr_db);
    float worst = 0;
    for (int i = 0; i < ALL; i++)
        worst = fmaxf(worst, fabsf(kept[i] - expected[i]));
    ck_assert_float_lt(worst, 0.01f);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_llrs_have_their_true_scale, 0, BL_COUNT(links));
    tcase_add_loop_test(tests, the_sphere_decoder_gives_the_exhaustive_llrs, 0, 6);
}
