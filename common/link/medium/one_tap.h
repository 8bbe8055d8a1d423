/* A wide frame through a channel that is the same on every subcarrier, so that y = H x holds sample
 * by sample, with no FFT. */
#pragma once

#include "link/signals.h"

/* Fills a block's received samples from its sent ones, with the H of each frame's first subcarrier.
 */
void bl_one_tap_apply(const bl_framing *framing, const bl_kernels *kernels, int frames,
                      const bl_signals *signals);
