#include "ofdm/fft_tables.h"

#include <math.h>

static int reverse_bits(int frequency, int size)
{
    int reversed = 0;
    for (int bit = 1; bit < size; bit *= 2)
        reversed = 2 * reversed + (((frequency + size) & bit) != 0);
    return reversed;
}

bl_fft_tables bl_fft_tables_take(bl_arena *arena, const bl_ofdm *ofdm)
{
    int *places = BL_TAKE(arena, (size_t)ofdm->size, int);
    float complex *twiddles = BL_TAKE(arena, (size_t)ofdm->size / 2, float complex);
    if (arena->failed)
        return (bl_fft_tables){0};
    /* Counting on past the last used subcarrier goes round through the guard band. */
    for (int k = 0; k < ofdm->size; k++) {
        const bool is_centre = k == ofdm->size - 1 && bl_ofdm_skips_centre(ofdm);
        places[k] = reverse_bits(is_centre ? 0 : bl_ofdm_frequency(ofdm, k), ofdm->size);
    }
    for (int i = 0; i < ofdm->size / 2; i++)
        twiddles[i] = (float complex)cexp(-2 * M_PI * I * i / ofdm->size);
    return (bl_fft_tables){.places = places, .twiddles = twiddles};
}
