#include "fec/distance.h"
#include "fec/interleaver.h"
#include "fec/viterbi.h"
#include "support.h"

#include <math.h>

/* The sent bits of one frame, as text. */
static void encode(const bl_convolutional *code, unsigned message, size_t count, char *sent)
{
    uint32_t bits[16], mother[BL_MAX_GENERATORS * 24];
    const size_t steps = bl_convolutional_steps(code, count);
    for (size_t i = 0; i < count; i++)
        bits[i] = message >> (count - 1 - i) & 1;
    bl_convolutional_encode(code, bits, count, mother);
    for (size_t step = 0; step < steps; step++)
        for (int j = 0; j < code->trellis.outputs; j++)
            if (bl_convolutional_keeps(code, step, j))
                *sent++ = (char)('0' + mother[(size_t)j * steps + step]);
    *sent = 0;
}

/* The expected bits and spectra were computed with IT++ 4.3.1. */
START_TEST(the_encoder_gives_the_bits_of_itpp)
{
    const bl_convolutional half = config_of("rate=1/2").link.format.code.convolutional,
                           two_thirds = config_of("rate=2/3").link.format.code.convolutional;
    char sent[100];
    encode(&half, 0xB2, 8, sent);
    ck_assert_str_eq(sent, "1101000110101111100000101100");
    encode(&two_thirds, 0xB2, 8, sent);
    ck_assert_str_eq(sent, "110000101111100001110");
    ck_assert_uint_eq(bl_convolutional_kept_bits(&two_thirds, 8 + 6), 21);
}
END_TEST

static const struct {
    const char *options;
    int distance, paths, information;
} spectra[] = {{"rate=1/2", 10, 11, 36},        {"rate=2/3", 6, 1, 3},
               {"rate=3/4", 5, 8, 42},          {"rate=4/5", 4, 3, 12},
               {"rate=5/6", 4, 14, 92},         {"rate=7/8", 3, 2, 9},
               {"code=5,7 rate=1/2", 5, 1, 1},  {"code=5,7 rate=2/3", 3, 1, 1},
               {"code=5,7 rate=3/4", 3, 6, 15}, {"code=5,7 rate=4/5", 2, 1, 1}};

START_TEST(tabled_codes_have_the_spectra_of_itpp)
{
    const bl_convolutional code =
        config_of("%s", spectra[_i].options).link.format.code.convolutional;
    bl_spectrum spectrum;
    ck_assert(bl_convolutional_spectrum(&code, &spectrum));
    ck_assert_int_eq(spectrum.free_distance, spectra[_i].distance);
    ck_assert_double_eq(spectrum.paths[0], spectra[_i].paths);
    ck_assert_double_eq(spectrum.information[0], spectra[_i].information);
}
END_TEST

START_TEST(code_5_7_follows_its_transfer_function)
{
    const bl_convolutional code = config_of("code=5,7 rate=1/2").link.format.code.convolutional;
    bl_spectrum spectrum;
    ck_assert(bl_convolutional_spectrum(&code, &spectrum));
    for (int k = 0; k < BL_SPECTRUM_TERMS; k++) { /* D^5 N / (1 - 2 D N) */
        ck_assert_double_eq(spectrum.paths[k], 1 << k);
        ck_assert_double_eq(spectrum.information[k], (k + 1) << k);
    }
}
END_TEST

static unsigned polynomial_gcd(unsigned a, unsigned b)
{
    while (a && b)
        if (a >= b)
            a ^= b << (__builtin_clz(b) - __builtin_clz(a));
        else
            b ^= a << (__builtin_clz(a) - __builtin_clz(b));
    return a | b;
}

START_TEST(a_code_is_catastrophic_when_its_generators_share_a_factor)
{
    for (unsigned first = 16; first < 32; first++)
        for (unsigned second = 1; second < 32; second++) {
            const bl_convolutional code = {{5, 2, {first, second}}, 1, {1, 1}};
            ck_assert_int_eq(bl_convolutional_is_catastrophic(&code),
                             __builtin_popcount(polynomial_gcd(first, second)) > 1);
        }
    ck_assert(bl_convolutional_is_catastrophic(&(bl_convolutional){{3, 2, {5, 7}}, 2, {3, 1}}));
}
END_TEST

static double path_cost(const bl_convolutional *code, unsigned message, size_t bits,
                        const bl_reals *llrs, const uint32_t *places, int lane)
{
    char sent[100] = "";
    double cost = 0;
    encode(code, message, bits, sent);
    for (size_t i = 0; sent[i]; i++)
        cost += fmax(sent[i] == '1' ? llrs[places[i]].lane[lane] : -llrs[places[i]].lane[lane], 0);
    return cost;
}

START_TEST(viterbi_finds_the_cheapest_of_all_messages)
{
    reseed(_i);
    bl_convolutional code = {.trellis = {.constraint = 3 + _i % 7, .outputs = 2 + below(3)},
                             .period = 1 + below(5)};
    for (int j = 0; j < code.trellis.outputs; j++) {
        code.trellis.generators[j] = 1 + (unsigned)below((1 << code.trellis.constraint) - 1);
        code.kept[j] = 1 + (unsigned)below((1 << code.period) - 1);
    }
    if (_i % 5 == 0)
        code = config_of(_i % 2 ? "rate=3/4" : "code=5,7").link.format.code.convolutional;
    const size_t bits = 1 + (size_t)below(9),
                 length = bl_convolutional_kept_bits(&code, bl_convolutional_steps(&code, bits));
    /* Odd rounds have LLRs that span more than 16 bits can hold. */
    const bool wide = _i % 2;
    static bl_reals llrs[100];
    uint32_t places[100], decoded[16] = {0};
    bl_interleaver_fill(places, length, 1, 1, 1);
    for (size_t i = 0; i < 100 * (size_t)BL_LANES; i++) {
        const float size = wide && i / BL_LANES == 0 ? 1e7f : 1;
        llrs[i / BL_LANES].lane[i % BL_LANES] =
            i / BL_LANES < length ? size * (float)creal(gaussian()) : 0;
    }
    bl_arena arena = {0};
    bl_viterbi_decode(bl_viterbi_create(&arena, best_kernels(), &code, bits, places, length), llrs,
                      wide ? 1 : 1e3, BL_LANES, decoded);
    for (int lane = 0; lane < BL_LANES; lane++) {
        unsigned found = 0;
        double least = INFINITY;
        for (size_t i = 0; i < bits; i++)
            found = 2 * found + (decoded[i] >> lane & 1);
        for (unsigned message = 0; message < 1u << bits; message++)
            least = fmin(least, path_cost(&code, message, bits, llrs, places, lane));
        /* Rounding to 819 levels moves each LLR by at most 3 / 1638. */
        ck_assert_double_le(path_cost(&code, found, bits, llrs, places, lane),
                            least * (1 + 1e-6) + (wide ? 1e-5 : 3.0 / 1638 * (double)length));
    }
    bl_arena_release(&arena);
}
END_TEST

START_TEST(the_interleaver_permutes_within_each_stream)
{
    const int streams = 1 + _i, bits = 3, length = streams * bits * 50;
    uint32_t places[1200] = {0}, others[1200] = {0};
    bool taken[1200] = {false};
    int fixed = 0, shared = 0;
    bl_interleaver_fill(places, (size_t)length, 1, streams, bits);
    bl_interleaver_fill(others, (size_t)length, 2, streams, bits);
    for (int i = 0; i < length; i++) {
        ck_assert(places[i] < (uint32_t)length && !taken[places[i]]);
        ck_assert_int_eq((int)places[i] / bits % streams, i % streams);
        taken[places[i]] = true;
        fixed += places[i] == (uint32_t)i;
        shared += places[i] == others[i];
    }
    ck_assert_int_lt(fixed + shared, length / 15);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_encoder_gives_the_bits_of_itpp);
    tcase_add_loop_test(tests, tabled_codes_have_the_spectra_of_itpp, 0, BL_COUNT(spectra));
    tcase_add_test(tests, code_5_7_follows_its_transfer_function);
    tcase_add_test(tests, a_code_is_catastrophic_when_its_generators_share_a_factor);
    tcase_add_loop_test(tests, viterbi_finds_the_cheapest_of_all_messages, 0, 56);
    tcase_add_loop_test(tests, the_interleaver_permutes_within_each_stream, 0, 8);
}
