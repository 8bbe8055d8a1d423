/* The choice of the beamforming precoder V. */
#pragma once

#include "link/framing.h"

/* Writes V (Nt x streams) for the fed-back H (Nr x Nt) in each of the first `lanes` lanes, as well
 * as the link's kind of feedback can give it. A codebook's choice depends on the noise, N0. */
void bl_precoder_choose(const bl_framing *framing, const bl_kernels *kernels, const bl_lanes *feedback,
                        double noise, int lanes, bl_lanes *precoder);
