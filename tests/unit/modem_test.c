#include "modem/constellation.h"
#include "support.h"

#include <math.h>

START_TEST(points_are_centred_with_unit_energy_and_nearly_gray)
{
    bl_constellation c;
    bl_constellation_init(&c, (bl_modulation)_i);
    const int count = 1 << c.alphabet.bits;
    double complex mean = 0;
    double energy = 0, pairs = 0, differing = 0;
    for (int a = 0; a < count; a++) {
        mean += c.alphabet.points[a] / (float)count;
        energy += pow(cabsf(c.alphabet.points[a]), 2) / count;
        for (int b = 0; b < a; b++) {
            const double distance = cabsf(c.alphabet.points[a] - c.alphabet.points[b]) / c.step;
            ck_assert_double_gt(distance, 0.9999);
            pairs += distance < 1.0001;
            differing += distance < 1.0001 ? __builtin_popcount((unsigned)(a ^ b)) : 0;
        }
    }
    ck_assert_double_lt(cabs(mean), 1e-6);
    ck_assert_double_eq_tol(energy, 1, 1e-6);
    /* Around a triangle the Hamming distances add up to at least 4, so HEX tends to 4/3 at best. */
    ck_assert_double_le(differing / pairs, bl_modulation_is_qam(c.modulation) ? 1 : 1.45);
}
END_TEST

START_TEST(qam_labels_follow_the_convention)
{
    bl_constellation c;
    bl_constellation_init(&c, (bl_modulation)_i);
    const int levels = 1 << c.alphabet.bits / 2;
    const double scale = sqrt(3 / (2.0 * (levels * levels - 1)));
    for (int x = 0; x < levels; x++)
        for (int y = 0; y < levels; y++) {
            const double complex expected =
                scale * (2 * x - (levels - 1) + I * (2 * y - (levels - 1)));
            ck_assert_double_lt(
                cabs(c.alphabet.points[(x ^ x >> 1) * levels + (y ^ y >> 1)] - expected), 1e-6);
        }
}
END_TEST

/* At a least distance of 1, 16-QAM needs 2.5 and 64-QAM 10.5. */
START_TEST(hex_needs_less_energy_than_qam)
{
    bl_constellation c;
    bl_constellation_init(&c, BL_16HEX);
    ck_assert_double_eq_tol(1 / (c.step * c.step), 35.0 / 16, 1e-12);
    bl_constellation_init(&c, BL_64HEX);
    ck_assert_double_lt(1 / (c.step * c.step), 8.9);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, points_are_centred_with_unit_energy_and_nearly_gray, 0,
                        BL_MODULATIONS);
    tcase_add_loop_test(tests, qam_labels_follow_the_convention, BL_4QAM, BL_256QAM + 1);
    tcase_add_loop_test(tests, qam_labels_follow_the_convention, BL_1024QAM, BL_1024QAM + 1);
    tcase_add_test(tests, hex_needs_less_energy_than_qam);
}
