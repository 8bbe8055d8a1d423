#include "options/matrix.h"
#include "options/reader.h"
#include "options/settings.h"
#include "options/table.h"
#include "options/writer.h"
#include "support.h"

#include <math.h>

static json_t *read_one(const char *name, const char *value)
{
    bl_settings settings = {0};
    bl_config config;
    bl_error error = {""};
    const bool ok = bl_config_setting(&settings, name, value, &error) &&
                    bl_config_from_settings(&config, &settings, &error);
    ck_assert_msg(ok == !*error.text, "only a failure sets the error, but: %s", error.text);
    bl_settings_free(&settings);
    return ok ? bl_config_to_json(&config) : NULL;
}

/* Name, as typed, clean. NULL means that it must be refused. */
static const char *const typed[][3] = {
    {"mod", "16-QAM", "16qam"},
    {"MOD", "QAM64", "64qam"},
    {"mod", " 'QPSK' ", "4qam"},
    {"mod", "hex_8", "8hex"},
    {"mod", "\uFF16\uFF14\uFF31\uFF41\uFF4D", "64qam"},
    {"antennas", "4X4", "4x4"},
    {"antennas", "3 \u00D7 2", "3x2"},
    {"frame_bits", "1e3", "1000"},
    {"frames", "1_000_000", "1000000"},
    {"frames", "1024.0", "1024"},
    {"snr", "10 dB", "10"},
    {"snr", "\u22124:0.5:\u22123", "-4,-3.5,-3"},
    {"snr", "0:0.1:1", "0,.1,.2,.3,.4,.5,.6,.7,.8,.9,1"},
    {"snr", "6:-3:0", "6,3,0"},
    {"snr", "6:3:0", "6,3,0"},
    {"snr", "[0 3 7.5]", "0,3,7.5"},
    {"snr", "0dB; 3dB", "0,3"},
    {"snr", "0:2:5", "0,2,4"},
    {"snr", "5:1:5", "5"},
    {"code", "[133 171]", "133,171"},
    {"rate", " 3 / 4", "3/4"},
    {"puncture", "[1 1 0; 1 0 1]", "110:101"},
    {"puncture", "[1;1;0;1;1;0]", "101:110"},
    {"puncture", "[1, 1, 0, 1, 1, 0].'", "101:110"},
    {"snr", "0:3", "0,1,2,3"},
    {"snr", "1:-1", "1,0,-1"},
    {"precision", "10%", "0.1"},
    {"max-seconds", "2 min", "120"},
    {"scheme", "Open_Loop", "open-loop"},
    {"snr", "0:0,5:2"},
    {"snr", "7,5 10"},
    {"snr", "7,5; 10"},
    {"snr", "10,05"},
    {"snr", "0:1:2:3"},
    {"snr", "0:"},
    {"puncture", "[1 1 0]"},
    {"puncture", "[0;0;0;0]"},
    {"code", "79,109"},
    {"snr", "0:0:5"},
    {"snr", "0:-1:5"},
    {"snr", "0:20:2"},
    {"snr", "1,,2"},
    {"snr", "3,3"},
    {"snr", "nan"},
    {"snr", ""},
    {"snr", "0x10"},
    {"snr", "0:0.001:100"},
    {"frames", "1,000"},
    {"frames", "1.000"},
    {"frames", "1.5"},
    {"frames", "-1"},
    {"frames", "0"},
    {"seed", "99999999999999999999"},
    {"precision", "0,1"},
    {"antennas", "2x"},
    {"antennas", "9x9"},
    {"mod", "32qam"},
    {"code", "133,181"},
    {"code", "1133,171"},
    {"code", "1,3"},
    {"puncture", "11:1"},
    {"puncture", "00:00"},
    {"rate", "6/7"},
    {"shard", "4/4"},
    {"name", "two\nlines"},
    {"name", "caf\xE9"},
};

START_TEST(typed_values_mean_the_clean_ones_or_are_refused)
{
    const char *const *row = typed[_i];
    json_t *ours = read_one(row[0], row[1]), *clean = row[2] ? read_one(row[0], row[2]) : NULL;
    ck_assert_msg(row[2] ? json_equal(ours, clean) : !ours, "%s = %s", row[0], row[1]);
    json_decref(ours);
    json_decref(clean);
}
END_TEST

/* All are [0.6, -0.8i; 0.8, 0.6i]. */
static const char *const matrices[] = {
    "[[0.6+0.j  0. -0.8j]\n [0.8+0.j  0. +0.6j]]",
    "array([[0.6+0.j , 0. -0.8j],\n       [0.8+0.j ,\n 0. +0.6j]], dtype=complex64)",
    "# theta\n (6.0e-01+0.0e+00j)  (0.0e+00-8.0e-01j)\n (8.0e-01+0.0e+00j)  (0.0e+00+6.0e-01j)\n",
    "Theta = [0.6 -0.8i; 0.8 0.6i]; % mine",
    "Theta =\n\n   0.6000 + 0.0000i   0.0000 - 0.8000i\n   0.8000 + 0.0000i   0.0000 + 0.6000i\n",
    "0.6+0i,-0-0.8i\n0.8+0i,0+0.6i\n",
    "0.6;-0.8i\n0.8;0.6i",
    "np.array([[.6, -.8j], [.8, .6j]])",
    "0.6004, -0.8*i\n0.8, 0.6*i",
};

START_TEST(matrices_are_read_as_numpy_and_matlab_write_them)
{
    const double complex expected[] = {0.6, -0.8 * I, 0.8, 0.6 * I};
    double complex matrix[64];
    bl_error error;
    int size;
    const bool ok = bl_parse_unitary(matrices[_i], matrix, &size, &error);
    ck_assert_msg(ok, "%s", error.text);
    ck_assert_int_eq(size, 2);
    ck_assert_double_lt(bl_unitarity_error(2, matrix), 1e-14);
    for (int i = 0; i < 4; i++)
        ck_assert_double_lt(cabs(matrix[i] - expected[i]), 4e-4);
}
END_TEST

START_TEST(other_matrices_are_refused)
{
    static const char *const bad[] = {"",           "1 1; 1 -1",         "1 0; 0",
                                      "1 0 0 1",    "0,6 0,8\n-0,8 0,6", "[1 1; 1 -1]/sqrt(2)",
                                      "nan 0; 0 1", "1e999 0; 0 1"};
    double complex matrix[64];
    bl_error error;
    int size;
    for (size_t i = 0; i < BL_COUNT(bad); i++)
        ck_assert_msg(!bl_parse_unitary(bad[i], matrix, &size, &error), "%s", bad[i]);
}
END_TEST

START_TEST(a_configuration_comes_back_from_its_json)
{
    const bl_config config = config_of(
        "scheme=pp antennas=5x4 precoded=2,4 precoder=0.6004,-0.8i;0.8,0.6i code=13,15,17 "
        "puncture=110:101:011 ebn0=1:0.1:2 channel=rician k-factor=0 csi-error=0 count-ops "
        "csi-delay=1ms doppler=3 seed=9223372036854775807 precision=0.03 shard=1/3 name=x");
    bl_config again;
    bl_error error;
    json_t *first = bl_config_to_json(&config);
    ck_assert(bl_config_from_json(&again, first, &error));
    json_t *second = bl_config_to_json(&again);
    ck_assert(json_equal(first, second));
    ck_assert_uint_eq(again.link.seed, INT64_MAX);
    ck_assert_double_eq_tol(again.plan.snr_db[0], 1 + 10 * log10(4 * 4 * 0.5), 1e-8);
    json_decref(first);
    json_decref(second);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, typed_values_mean_the_clean_ones_or_are_refused, 0, BL_COUNT(typed));
    tcase_add_loop_test(tests, matrices_are_read_as_numpy_and_matlab_write_them, 0,
                        BL_COUNT(matrices));
    tcase_add_test(tests, other_matrices_are_refused);
    tcase_add_test(tests, a_configuration_comes_back_from_its_json);
}
