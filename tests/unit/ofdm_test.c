/* The resource grid and its FFT kernel, against FFTW. */
#include "ofdm/grid.h"
#include "support.h"

#include <fftw3.h>
#include <math.h>

enum { ANTENNAS = 2, SYMBOLS = 2, FRAMES = 19 };

static bl_lanes *cell(const bl_grid *grid, int subcarrier, int symbol, int antenna)
{
    return bl_element(bl_grid_subcarrier(grid, subcarrier, BL_DATA), (size_t)symbol, antenna);
}

static void check_level(const bl_kernels *kernels, bl_ofdm ofdm)
{
    const size_t size = (size_t)ofdm.size, length = size + (size_t)ofdm.prefix;
    const int symbol = below(SYMBOLS), antenna = below(ANTENNAS), frame = below(FRAMES);
    bl_arena arena = {0};
    bl_resource_map map = {0};
    bl_resource_map_append(&map, BL_DATA, SYMBOLS);
    bl_grid *grid = bl_grid_create(&arena, kernels, &ofdm, &map, ANTENNAS);
    float complex *samples = BL_TAKE(&arena, SYMBOLS * length * ANTENNAS * FRAMES, float complex);
    float complex *spectrum = BL_TAKE(&arena, size, float complex),
                  *wave = BL_TAKE(&arena, size, float complex);
    fftwf_plan plan = fftwf_plan_dft_1d(ofdm.size, spectrum, wave, FFTW_BACKWARD, FFTW_ESTIMATE);
    for (int k = 0; k < ofdm.used; k++) {
        const float complex value = (float complex)gaussian();
        spectrum[(bl_ofdm_frequency(&ofdm, k) + ofdm.size) % ofdm.size] = value;
        bl_lanes_set(cell(grid, k, symbol, antenna), frame, value);
    }
    fftwf_execute(plan);
    fftwf_destroy_plan(plan);

    double worst = 0;
    bl_grid_to_samples(grid, FRAMES, samples);
    for (size_t t = 0; t < length; t++) {
        const size_t at =
            (((size_t)symbol * length + t) * ANTENNAS + (size_t)antenna) * FRAMES + (size_t)frame;
        worst = fmax(worst, cabs(samples[at] -
                                 wave[(t + size - (size_t)ofdm.prefix) % size] / sqrt(ofdm.size)));
    }
    bl_grid_from_samples(grid, samples, FRAMES);
    for (int k = 0; k < ofdm.used; k++)
        worst = fmax(worst, cabsf(bl_lanes_get(cell(grid, k, symbol, antenna), frame) -
                                  spectrum[(bl_ofdm_frequency(&ofdm, k) + ofdm.size) % ofdm.size]));
    ck_assert_double_lt(worst, 3e-6);
    bl_arena_release(&arena);
}

START_TEST(samples_are_the_inverse_transform_with_its_prefix)
{
    reseed(_i);
    const int size = 8 << _i / 2, used = _i % 2 ? size : 2 + 2 * below(size / 2 - 1);
    for (int level = 0; bl_kernels_level(level); level++)
        check_level(bl_kernels_level(level),
                    (bl_ofdm){.size = size, .used = used, .prefix = below(size + 1), .spacing = 1});
    fftwf_cleanup();
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, samples_are_the_inverse_transform_with_its_prefix, 0, 20);
}
