/* How a transmitter shares its power among the streams. The total stays that of equal powers, one
 * for each stream, so the SNR keeps its meaning. */
#pragma once

#include "kernels/kernels.h"

typedef enum { BL_EQUAL_POWERS, BL_GIVEN_POWERS, BL_WATERFILLING } bl_power_rule;

typedef struct {
    bl_power_rule rule;
    int count;                     /* of the given shares */
    double shares[BL_MAX_STREAMS]; /* which add up to about 1 */
} bl_power;

/* Writes the powers, with this total, that give the greatest sum of log(1 + power * gain). The
 * gains may be in any order. If all are zero, the powers are equal. */
void bl_waterfill(const double *gains, int count, double total, double *powers);

/* Scales each column of V (Nt x streams) to its given share, in all lanes. */
void bl_power_apply_shares(const bl_power *power, int antennas, bl_lanes *precoder);

/* Scales each column of V (Nt x streams) to the power that water-filling gives it at this N0, in
 * the first `lanes` lanes. A stream's gain is the energy of its column of H V (Nr x streams). */
void bl_power_apply_waterfilling(const bl_lanes *effective, int rx_antennas, int tx_antennas,
                                 int streams, double noise, int lanes, bl_lanes *precoder);
