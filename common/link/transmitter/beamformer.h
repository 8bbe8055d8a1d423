/* The choice of the beamforming precoder V. */
#pragma once

#include "link/framing.h"

typedef struct {
    const bl_kernels *kernels;
    const bl_link *link;
    const bl_grouping *grouping;
    const bl_power *power;
    bl_precoders codebook; /* if the link feeds back an entry of one */
} bl_beamformer;

/* Prepares the choice for one format on one link. */
bl_beamformer bl_beamformer_of(const bl_framing *framing, const bl_kernels *kernels);

/* Writes V (Nt x streams) for the fed-back H (Nr x Nt) in each of the first `lanes` lanes, as well
 * as the link's kind of feedback can give it. Its columns carry the streams' powers. A codebook's
 * choice and water-filling depend on the noise, N0. */
void bl_beamformer_choose(const bl_beamformer *beamformer, const bl_lanes *feedback, double noise,
                          int lanes, bl_lanes *precoder);

/* Whether the receiver will smooth its estimate across subcarriers whose V are chosen one by one.
 */
bool bl_beams_must_be_smooth(const bl_link *link, const bl_format *format);

/* The phase of each column of V is free. This turns each as near as it can come to that of the
 * subcarrier before. `neighbour` carries that V from one tile to the next. */
void bl_beams_align(const bl_framing *framing, size_t tile, int lanes, bl_lanes *neighbour,
                    bl_lanes *precoder);
