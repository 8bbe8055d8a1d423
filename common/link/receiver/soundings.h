/* What the pilots show of the channel before any filtering: H V plus noise, at some subcarriers and
 * times. A slot has a sounding for each DM-RS symbol. The pilots of other frames together give one.
 */
#pragma once

#include "link/receiver/estimator.h"
#include "ofdm/dmrs.h"
#include "ofdm/slot.h"

typedef struct {
    const bl_kernels *kernels;
    const bl_framing *framing;
    size_t count, entries;
    double times[BL_MAX_DMRS]; /* in symbols */
    size_t pilots;             /* across the band, for each entry */
    double noise_share;        /* the variance of their noise, over N0 */

    float complex *values; /* for a wide frame: [sounding][entry][pilot] */
    bl_lanes *lanes;       /* for other frames: [pilot][entry] */

    bl_dmrs *dmrs; /* one of these two */
    const bl_pilots *training;
} bl_soundings;

/* Takes room for a portion's soundings. The framing must have pilots, and must outlive them. If the
 * arena runs out of memory it sets arena->failed. */
bl_soundings bl_soundings_take(bl_arena *arena, const bl_kernels *kernels,
                               const bl_framing *framing);

/* Fills them from a received portion. */
void bl_soundings_read(const bl_soundings *soundings, const bl_observation *observation);
