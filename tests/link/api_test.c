/* The installed header, as a user's program has it. */
#include "beamlink/beamlink.h"
#include "support.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const links[] = {
    "mod=64qam antennas=3x3 frame-bits=100",
    "scheme=fp antennas=4x2 code=wifi-648 ofdm=wifi20 profile=tgn-b pilots=2",
    "scheme=open-loop mod=qpsk code=none frame-bits=13",
    "streams=1 subcarriers=8 taps=0,-3 code=nr-ldpc feedback-codebook=nr",
};

static beamlink_link *open_link(const char *options)
{
    char *copy = strdup(options), *rest = copy;
    beamlink_link *link = beamlink_link_create();
    for (char *value; (value = strsep(&rest, " "));) {
        const char *name = strsep(&value, "=");
        ck_assert_int_eq(beamlink_link_set(link, name, value), 0);
    }
    free(copy);
    ck_assert_msg(beamlink_link_open(link) == 0, "%s", beamlink_link_error(link));
    return link;
}

/* Exactly as large as the header says, so that the sanitizer sees any step beyond. */
static void *array_of(beamlink_link *link, size_t size, const char *a, const char *b, const char *c)
{
    for (const char *const *name = (const char *const[]){a, b, c, NULL}; *name; name++)
        size *= (size_t)beamlink_link_size(link, *name);
    return calloc(size, 1);
}

static void multiply(beamlink_link *link, size_t frames, const float complex *h,
                     const float complex *v, float complex *hv)
{
    const long nr = beamlink_link_size(link, "rx_antennas"),
               nt = beamlink_link_size(link, "tx_antennas");
    const long streams = beamlink_link_size(link, "streams");
    for (long m = 0; m < (long)frames * beamlink_link_size(link, "subcarriers"); m++)
        for (long i = 0; i < nr * streams * nt; i++)
            hv[m * nr * streams + i / nt] += h[(m * nr + i / nt / streams) * nt + i % nt] *
                                             v[(m * nt + i % nt) * streams + i / nt % streams];
}

START_TEST(bits_come_back_through_the_stages)
{
    const size_t frames = 37, pairs = frames * sizeof(float complex);
    beamlink_link *link = open_link(links[_i]);
    const size_t count = frames * (size_t)beamlink_link_size(link, "frame_bits");
    uint8_t *bits = calloc(count, 1), *decoded = calloc(count, 1);
    uint8_t *sent = array_of(link, frames, "sent_bits", NULL, NULL);
    float *llrs = array_of(link, frames * sizeof(float), "sent_bits", NULL, NULL);
    float *h = array_of(link, pairs, "subcarriers", "rx_antennas", "tx_antennas"),
          *v = array_of(link, pairs, "subcarriers", "tx_antennas", "streams"),
          *hv = array_of(link, pairs, "subcarriers", "rx_antennas", "streams"),
          *x = array_of(link, pairs, "tx_antennas", "samples", NULL),
          *y = array_of(link, pairs, "rx_antennas", "samples", NULL);
    for (size_t i = 0; i < count; i++)
        bits[i] = (uint8_t)below(2);
    ck_assert(!beamlink_link_encode(link, frames, bits, sent) &&
              !beamlink_link_fade(link, frames, 5, h) &&
              !beamlink_link_transmit(link, frames, bits, h, 80, x, v) &&
              !beamlink_link_propagate(link, frames, x, h, y) &&
              !beamlink_link_add_noise(link, frames, 5, 80, y));
    multiply(link, frames, (float complex *)h, (float complex *)v, (float complex *)hv);
    ck_assert(!beamlink_link_detect(link, frames, y, hv, 80, llrs) &&
              !beamlink_link_decode(link, frames, llrs, decoded));
    ck_assert_mem_eq(bits, decoded, count);
    size_t against = 0;
    for (size_t i = 0; i < frames * (size_t)beamlink_link_size(link, "sent_bits"); i++)
        against += (llrs[i] < 0) != sent[i];
    ck_assert_uint_eq(against, 0);

    y[3] = NAN;
    ck_assert_int_eq(beamlink_link_detect(link, frames, y, hv, 80, llrs), -1);
    ck_assert_ptr_nonnull(strstr(beamlink_link_error(link), "NaN"));
    ck_assert_int_eq(beamlink_link_decode(link, frames, NULL, decoded), -1);
    ck_assert_int_eq(beamlink_link_set(link, "mod", "qpsk"), 0);
    ck_assert_int_eq(beamlink_link_decode(link, frames, llrs, decoded), -1);
    void *arrays[] = {bits, decoded, sent, llrs, h, v, hv, x, y};
    for (size_t i = 0; i < BL_COUNT(arrays); i++)
        free(arrays[i]);
    beamlink_link_destroy(link);
}
END_TEST

START_TEST(own_counts_stop_at_the_frame_that_meets_the_rule)
{
    static const uint32_t errors[] = {0, 3, 0, 0, 0, 0, 0};
    beamlink_run *run = beamlink_run_create();
    beamlink_run_set(run, "snr", "1,2");
    beamlink_run_set(run, "min-frame-errors", "10");
    ck_assert_int_eq(beamlink_run_add(run, errors, 1), -1);
    for (double snr_db; beamlink_run_next(run, &snr_db) > 0;)
        ck_assert_int_eq(beamlink_run_add(run, errors, BL_COUNT(errors)), 0);
    ck_assert_int_eq(beamlink_run_points(run), 2);
    ck_assert_double_eq(beamlink_run_value(run, 1, "frames"), 9 * 7 + 2);
    ck_assert_double_eq(beamlink_run_value(run, 1, "bit_errors"), 30);
    beamlink_run_destroy(run);
}
END_TEST

START_TEST(a_run_finds_a_target)
{
    beamlink_run *run = beamlink_run_create();
    beamlink_run_set(run, "target-fer", "0.1");
    beamlink_run_set(run, "frame-bits", "64");
    ck_assert_int_eq(beamlink_run_execute(run, 1), 0);
    ck_assert_ptr_nonnull(strstr(beamlink_run_json(run), "\"state\": \"found\""));
    beamlink_run_destroy(run);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, bits_come_back_through_the_stages, 0, BL_COUNT(links));
    tcase_add_test(tests, own_counts_stop_at_the_frame_that_meets_the_rule);
    tcase_add_test(tests, a_run_finds_a_target);
}
