/* The tables that the FFT kernel needs for one numerology. */
#pragma once

#include "base/arena.h"
#include "ofdm/numerology.h"

#include <complex.h>

typedef struct {
    /* The kernel gives and takes the subcarriers in bit-reversed order, so nothing is ever sorted.
     * These are the places of the used subcarriers, and then of the others. */
    const int *places;
    const float complex *twiddles;
} bl_fft_tables;

/* Makes the tables. If the arena runs out of memory it sets arena->failed. */
bl_fft_tables bl_fft_tables_take(bl_arena *arena, const bl_ofdm *ofdm);
