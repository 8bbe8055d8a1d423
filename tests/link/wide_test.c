/* A frame that fills the lanes with its own subcarriers, against the same frame in one lane. And
 * the product on each subcarrier, against a convolution in double precision. */
#include "channel/delay_line.h"
#include "link/medium/csi.h"
#include "link/medium/medium.h"
#include "link/receiver/receiver.h"
#include "link/transmitter/transmitter.h"
#include "support.h"

#include <math.h>
#include <string.h>

static const char *const links[] = {
    "ofdm=wifi20 profile=tgn-d code=nr-ldpc",
    "ofdm=wifi40 profile=tgn-b antennas=3x3 code=none csi-error=-12 csi-bits=3 csi-delay=1ms "
    "doppler=50",
    "ofdm=wifi80 profile=etu antennas=4x4 scheme=fp code=wifi-648 pilots=4 feedback-angles=2,4",
    "subcarriers=64 taps=0,-1 antennas=4x2 code=nr-ldpc feedback-codebook=nr feedback-group=5 "
    "receiver=ml",
    "ofdm=nr5 profile=eva antennas=20x2 scheme=plain code=nr-ldpc rate=1/5 frame-bits=5000 "
    "mod=64qam",
    "subcarriers=8 used-subcarriers=6 antennas=1x5 code=none mod=8hex count-ops=true",
    "subcarriers=128 antennas=2x2 scheme=open-loop code=none detector=sphere channel=rician "
    "k-factor=3"};

typedef struct {
    bl_signals signals;
    uint32_t errors[BL_LANES + 3], iterations[BL_LANES + 3];
    uint64_t multiplications[BL_LANES + 3];
} outcome;

/* Each stage takes its input from `given` if that is not NULL, so that no rounding is handed on. */
static outcome run_stages(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing,
                          const bl_transmission *all, const bl_signals *given)
{
    const atomic_bool cancel = false;
    outcome out = {.signals = bl_signals_take(arena, &framing->sizes, (size_t)all->air.frames)};
    const bl_signals *own = &out.signals, *in = given ? given : own;
    bl_medium *medium = bl_medium_create(arena, kernels, framing);
    bl_medium_draw(medium, (bl_fading_source){0}, all->air, own);
    bl_transmitter_send(bl_transmitter_create(arena, kernels, framing), all, in->feedback,
                        own->precoders, own->sent);
    bl_medium_carry(medium, (bl_fading_source){0}, all->air, own);
    const bl_reception reception = {.samples = in->received,
                                    .effective = framing->sizes.effective ? in->effective : NULL};
    const bl_frame_results results = {
        .errors = out.errors, .iterations = out.iterations, .multiplications = out.multiplications};
    ck_assert(bl_receiver_receive(bl_receiver_create(arena, kernels, framing), all, reception,
                                  &cancel, results));
    return out;
}

static double largest_difference(const float complex *a, const float complex *b, size_t count)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, cabsf(a[i] - b[i]));
    return largest;
}

/* The prefixes are left out, since a product does not give them as a filter does. */
static double largest_in_windows(const bl_framing *framing, int frames, const float complex *a,
                                 const float complex *b)
{
    const bl_ofdm *ofdm = &framing->link->ofdm;
    const size_t step = (size_t)framing->link->channel.rx_antennas * (size_t)frames;
    double largest = 0;
    for (size_t symbol = 0; symbol < framing->sizes.symbols; symbol++) {
        const size_t start =
            (symbol * (size_t)(ofdm->prefix + ofdm->size) + (size_t)ofdm->prefix) * step;
        largest =
            fmax(largest, largest_difference(a + start, b + start, (size_t)ofdm->size * step));
    }
    return largest;
}

START_TEST(subcarriers_in_the_lanes_give_what_frames_do)
{
    const bl_link link = config_of("%s", links[_i / 3]).link;
    const bl_kernels *kernels =
        bl_kernels_level(_i % 3) ? bl_kernels_level(_i % 3) : best_kernels();
    const bl_framing narrow = bl_framing_with_lanes(bl_link_framing(&link), false),
                     wide = bl_framing_with_lanes(narrow, true);
    const bl_frame_sizes *sizes = &narrow.sizes;
    const int frames = (int[]){1, 5, BL_LANES + 3}[(_i + _i / 3) % 3];
    const size_t count = (size_t)frames;
    bl_arena arena = {0};
    uint8_t *bytes = BL_TAKE(&arena, count * sizes->bytes, uint8_t);
    for (size_t i = 0; i < count * sizes->bytes; i++)
        bytes[i] = (uint8_t)below(256);
    const bl_transmission all =
        bl_first_transmission(&link, (bl_batch){3, 29, frames}, _i % 4 ? NULL : bytes);
    const outcome expected = run_stages(&arena, kernels, &narrow, &all, NULL);
    const outcome found = run_stages(&arena, kernels, &wide, &all, &expected.signals);
    const bl_signals *a = &expected.signals, *b = &found.signals;

    ck_assert_double_lt(largest_difference(a->h, b->h, count * sizes->channel), 1e-5);
    ck_assert_double_lt(largest_difference(a->feedback, b->feedback, count * sizes->channel), 1e-5);
    ck_assert_double_eq(largest_difference(a->precoders, b->precoders, count * sizes->precoder), 0);
    ck_assert_double_eq(largest_difference(a->sent, b->sent, count * sizes->sent), 0);
    ck_assert_double_lt(largest_difference(a->effective, b->effective, count * sizes->effective),
                        1e-5);
    ck_assert_double_lt(
        largest_in_windows(&narrow, BL_MIN(frames, BL_LANES), a->received, b->received), 1e-4);
    ck_assert_mem_eq(expected.errors, found.errors, sizeof found.errors);
    ck_assert_mem_eq(expected.iterations, found.iterations, sizeof found.iterations);
    if (link.detection.counting)
        ck_assert_mem_eq(expected.multiplications, found.multiplications,
                         sizeof found.multiplications);
    ck_assert_uint_gt(expected.iterations[0] + expected.errors[0], 0);
    bl_arena_release(&arena);
}
END_TEST

/* Inside the prefix, just beyond it, with no prefix, and later than two whole symbols. */
static const char *const delays[] = {"profile=tgn-d", "profile=tdl-c delay-spread=120ns",
                                     "profile=tgn-b cyclic-prefix=0",
                                     "taps=0,-3,-1 tap-delays=0,1.23us,9.87us"};

static void convolve(const bl_framing *framing, const bl_tapped_path *path,
                     const float complex *gains, int frames, const float complex *sent,
                     float complex *received)
{
    const ptrdiff_t nt = framing->link->channel.tx_antennas,
                    nr = framing->link->channel.rx_antennas;
    for (ptrdiff_t out = 0; out < (ptrdiff_t)framing->sizes.received * frames; out++) {
        const ptrdiff_t frame = out % frames, row = out / frames % nr, time = out / frames / nr;
        double complex sum = 0;
        for (ptrdiff_t tap = 0; tap < BL_MIN(path->length, time - path->first + 1); tap++)
            for (ptrdiff_t column = 0; column < nt; column++)
                sum += path->weights[tap] * gains[(frame * nr + row) * nt + column] *
                       sent[((time - path->first - tap) * nt + column) * frames + frame];
        received[out] += (float complex)(sqrt(path->path.power) * sum);
    }
}

START_TEST(each_window_is_the_convolution_with_the_paths)
{
    enum { FRAMES = 7 };
    const bl_link link =
        config_of("ofdm=wifi20 antennas=3x2 code=none frame-bits=2400 %s", delays[_i / 2]).link;
    const bl_framing framing = bl_framing_with_lanes(bl_link_framing(&link), _i % 2);
    const bl_transmission all = bl_first_transmission(&link, (bl_batch){300, 11, FRAMES}, NULL);
    bl_arena arena = {0};
    const bl_signals ours = run_stages(&arena, best_kernels(), &framing, &all, NULL).signals;
    float complex *exact = BL_TAKE(&arena, FRAMES * framing.sizes.received, float complex),
                  gains[FRAMES * 6];
    bl_delay_line line;
    bl_delay_line_for_ofdm(&line, &link.channel, &link.ofdm);
    for (const bl_tapped_path *path = line.paths; path < line.paths + line.count; path++) {
        bl_fading_draw(&link.channel, best_kernels(), (bl_fading_source){0}, &path->path,
                       bl_frame_instants(&framing, all.air), (bl_path_matrices){.now = gains});
        convolve(&framing, path, gains, FRAMES, ours.sent, exact);
    }
    ck_assert((line.power_beyond_prefix > 0) == (_i >= 2));
    ck_assert_double_lt(largest_in_windows(&framing, FRAMES, ours.received, exact), 1e-5);
    bl_arena_release(&arena);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, subcarriers_in_the_lanes_give_what_frames_do, 0,
                        3 * BL_COUNT(links));
    tcase_add_loop_test(tests, each_window_is_the_convolution_with_the_paths, 0,
                        2 * BL_COUNT(delays));
}
