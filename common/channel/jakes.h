/* A Jakes process of unit power: waves that arrive evenly from all around a moving antenna, each
 * with a random phase. Its value at any time follows from the key alone. */
#pragma once

#include "kernels/kernels.h"

/* Time counts in steps of any length. `cycles` is the largest Doppler shift times that length, and
 * the process is late by `late_cycles` over that shift. The processes of one key differ by `index`.
 */
void bl_jakes_init(bl_sinusoids *process, const bl_kernels *kernels, uint64_t key, size_t index,
                   double cycles, double late_cycles);

/* Writes the process's values at `count` steps from `first` on, `stride` apart. Steps before 0 are
 * negative numbers. */
void bl_jakes_sample(const bl_sinusoids *process, const bl_kernels *kernels, int64_t first,
                     size_t count, size_t stride, float complex *values);

/* One wave of unit power at that step, such as a line of sight. It turns by `cycles` in each step,
 * from a phase of 0 at step 0, and is late by `late_cycles`. */
float complex bl_single_wave(double cycles, double late_cycles, int64_t step);
