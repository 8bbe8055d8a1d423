/* The noise at the receive antennas. */
#pragma once

#include "link/batch.h"
#include "link/framing.h"

/* Adds the noise of a block of up to BL_LANES frames to its received samples. */
void bl_noise_add(const bl_framing *framing, const bl_kernels *kernels, bl_batch block,
                  float complex *received);
