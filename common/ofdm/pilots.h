/* Training symbols, and the least-squares estimate of H V from them.
 *
 * Stream s of pilot p on used subcarrier k is exp(i pi (k^2 / U - 2 p s / S)). The second term
 * makes the streams orthogonal, and the first spreads a symbol's energy evenly over its time. */
#pragma once

#include "ofdm/grid.h"

typedef struct {
    int count, streams; /* the first is a multiple of the second */
    int subcarriers;    /* 1 on the flat link */
} bl_pilots;

/* Writes one subcarrier's pilots, precoded with V, which is antennas x streams. */
void bl_pilots_send(const bl_pilots *pilots, const bl_kernels *kernels, int subcarrier,
                    const bl_lanes *precoder, int antennas, int frames, bl_elements out);

/* Estimates H V, antennas x streams, from one subcarrier's received pilots. Each entry's error has the variance N0 / count. */
void bl_pilots_estimate(const bl_pilots *pilots, int subcarrier, bl_elements received, int antennas,
                        bl_lanes *effective);
