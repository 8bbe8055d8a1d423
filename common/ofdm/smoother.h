/* A Wiener filter across frequency, from noisy pilots to the channel on every subcarrier.
 *
 * It takes the paths to lie anywhere between two delays, all equally likely. Each band of BL_LANES
 * subcarriers is estimated from the pilots nearest to it. Bands that have the same surroundings
 * share their weights. */
#pragma once

#include "base/arena.h"
#include "kernels/lanes.h"
#include "ofdm/numerology.h"

enum { BL_MOST_SMOOTHED = 96 }; /* pilots in one estimate */

typedef struct {
    bl_ofdm ofdm;
    size_t subcarriers;
    size_t first_pilot, pilot_step; /* the subcarriers of the pilots */
    bool is_shared;     /* another channel like it adds to the pilots, with alternating signs */
    double delays[2];   /* seconds */
    size_t group;       /* subcarriers beyond which the channel starts afresh */
    double rough_share; /* of the channel's power, that no neighbour can tell of */
} bl_smoother_spec;

typedef struct bl_smoother bl_smoother;

/* Makes a filter with no weights yet. Returns NULL if the arena is out of memory. */
bl_smoother *bl_smoother_create(bl_arena *arena, const bl_smoother_spec *spec);

/* Works out the weights X (power F + noise I)^-1, where F is the correlation among the pilots and X
 * that of the subcarriers with them. Returns the mean of the diagonal of those weights times X^H.
 */
double bl_smoother_design(bl_smoother *smoother, double power, double noise);

typedef struct {
    size_t first, count;     /* of the pilots */
    const bl_lanes *weights; /* for each of those, with the band's subcarriers in the lanes */
} bl_band_filter;

/* The weights for the subcarriers from BL_LANES * band on. */
bl_band_filter bl_smoother_band(const bl_smoother *smoother, size_t band);
