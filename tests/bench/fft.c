/* The FFT kernel beside FFTW, each on 32 transforms in its own best layout. Prints the nanoseconds
 * that one transform takes, as JSON.
 *   bench-fft SIZE */
#include "base/arena.h"
#include "base/log.h"
#include "kernels/kernels.h"

#include <fftw3.h>
#include <math.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
    const bl_kernels *kernels = bl_kernels_best(getenv("BEAMLINK_SIMD"));
    const int size = argc == 2 ? (int)strtol(argv[1], NULL, 10) : 0;
    if (!kernels || size < 8 || size > 4096 || size & (size - 1))
        return 2;
    bl_arena arena = {0};
    bl_lanes *lanes = BL_TAKE(&arena, (size_t)size, bl_lanes);
    float complex *twiddles = BL_TAKE(&arena, (size_t)size, float complex);
    float complex *rows = BL_TAKE(&arena, (size_t)size * BL_LANES, float complex);
    if (arena.failed)
        return 1;
    for (int i = 0; i < size / 2; i++)
        twiddles[i] = (float complex)cexp(-2 * M_PI * I * i / size);
    fftwf_plan plan = fftwf_plan_many_dft(1, &size, BL_LANES, rows, NULL, 1, size, rows, NULL, 1,
                                          size, FFTW_FORWARD, FFTW_MEASURE);
    const int repeats = 200000 / size;
    double best[2] = {INFINITY, INFINITY};
    for (int round = 0; round < 20; round++) {
        const double start = bl_now();
        for (int i = 0; i < repeats; i++)
            if (round % 2)
                fftwf_execute(plan);
            else
                kernels->fft(twiddles, size, false, BL_LANES, lanes);
        best[round % 2] = fmin(best[round % 2], (bl_now() - start) * 1e9 / repeats / BL_LANES);
    }
    printf("{\"beamlink\": %.1f, \"fftw\": %.1f}\n", best[0], best[1]);
    fftwf_destroy_plan(plan);
    bl_arena_release(&arena);
    return 0;
}
