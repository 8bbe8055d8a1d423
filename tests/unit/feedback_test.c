/* The quick forms of feedback, against their definitions. */
#include "mimo/feedback.h"
#include "support.h"

#include <math.h>

enum { MOST_ENTRIES = 9 * BL_MAX_STREAMS };

/* The first lanes have channels on which angles and entries tie: zero, I, all ones, real, rank one.
 */
static void draw_channels(int rows, int columns, bl_lanes *h)
{
    for (int i = 0; i < rows * columns; i++) {
        const int row = i / columns, column = i % columns;
        const double complex special[] = {0, row == column, 1, creal(gaussian()),
                                          cexp(I * column) * (row + 1)};
        for (int lane = 0; lane < BL_LANES; lane++)
            bl_lanes_set(
                &h[i], lane,
                (float complex)(lane < (int)BL_COUNT(special) ? special[lane] : gaussian()));
    }
}

static const bl_kernels *any_kernels(void)
{
    const bl_kernels *kernels = bl_kernels_level(below(3));
    return kernels ? kernels : best_kernels();
}

START_TEST(angles_in_lanes_equal_those_of_one_matrix)
{
    reseed(_i);
    const int antennas = 1 + below(9), streams = 1 + below(BL_MIN(antennas, BL_MAX_STREAMS));
    const bl_feedback feedback = {.psi_bits = 1 + below(16), .phi_bits = 1 + below(16)};
    bl_lanes h[MOST_ENTRIES], exact[MOST_ENTRIES], rounded[MOST_ENTRIES];
    draw_channels(streams, antennas, h);
    best_kernels()->right_singular_vectors(h, streams, antennas, streams, BL_LANES, exact);
    for (int i = 0; i < antennas * streams; i++)
        rounded[i] = exact[i];
    bl_givens_round_lanes(any_kernels(), &feedback, antennas, streams, BL_LANES, rounded);
    for (int lane = 0; lane < BL_LANES; lane++) {
        double complex v[MOST_ENTRIES];
        for (int i = 0; i < antennas * streams; i++)
            v[i] = bl_lanes_get(&exact[i], lane);
        bl_givens_round(v, antennas, streams, feedback.psi_bits, feedback.phi_bits);
        for (int i = 0; i < antennas * streams; i++)
            ck_assert(cabs(bl_lanes_get(&rounded[i], lane) - v[i]) < 1e-7);
    }
}
END_TEST

static void keep_every_precoder(const bl_lanes *h, int rows, const bl_precoders *precoders,
                                double noise, int frames, uint32_t *near_best)
{
    (void)h, (void)rows, (void)noise, (void)frames;
    for (int i = 0; i < precoders->count; i++)
        near_best[i] = UINT32_MAX;
}

START_TEST(screening_a_codebook_never_loses_its_best_entry)
{
    reseed(_i);
    const int antennas = below(2) ? 2 : 4, streams = 1 + below(antennas), rows = streams + below(3);
    const double noise = pow(10, 3 - 16 * uniform());
    const bl_precoders codebook = bl_codebook_list(antennas, streams);
    const bl_kernels *kernels = any_kernels();
    bl_kernels unscreened = *kernels;
    unscreened.screen_precoders = keep_every_precoder;
    bl_lanes h[MOST_ENTRIES], expected[MOST_ENTRIES], found[MOST_ENTRIES];
    draw_channels(rows, antennas, h);
    bl_codebook_choose(&unscreened, &codebook, h, rows, noise, BL_LANES, expected);
    bl_codebook_choose(kernels, &codebook, h, rows, noise, BL_LANES, found);
    ck_assert_mem_eq(expected, found, (size_t)(antennas * streams) * sizeof *found);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, angles_in_lanes_equal_those_of_one_matrix, 0, 100);
    tcase_add_loop_test(tests, screening_a_codebook_never_loses_its_best_entry, 0, 200);
}
