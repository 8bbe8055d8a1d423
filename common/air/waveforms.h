/* A chunk of samples as the air's parts hand it to each other: the real and the imaginary parts of
 * each antenna lie apart, so that loops over them are vectorised. */
#pragma once

#include "base/arena.h"
#include "kernels/kernels.h"

enum { BL_CHUNK = 512 }; /* samples at a time, which stay in the first-level cache */

/* Room for a chunk of each antenna, and for so many samples before it. */
bl_waveforms bl_waveforms_take(bl_arena *arena, int antennas, size_t before);

/* Part 2 a has the real parts of antenna a, and part 2 a + 1 its imaginary parts. */
static inline float *bl_waveform_part(bl_waveforms waveforms, int part)
{
    return waveforms.first + (size_t)part * waveforms.stride;
}

/* The same waveforms, from a later sample on. */
static inline bl_waveforms bl_waveforms_from(bl_waveforms waveforms, size_t sample)
{
    return (bl_waveforms){.first = waveforms.first + sample, .stride = waveforms.stride};
}

/* Sets the first samples of each antenna to zero. */
void bl_waveforms_clear(bl_waveforms waveforms, int antennas, size_t samples);

/* The sum of |x|^2 over the first samples of all antennas. */
double bl_waveforms_energy(bl_waveforms waveforms, int antennas, size_t samples);
