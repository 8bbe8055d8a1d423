/* What a sample of a channel's matrices shows of its strength and its directions. */
#pragma once

#include "link/link.h"

/* The azimuths of a scan go from -90 to 90 degrees. */
enum { BL_SCAN_ANGLES = 181 };

typedef struct {
    size_t count;  /* of the matrices */
    int rank;      /* the strongest so many singular values are kept */
    double *gains; /* [rank][matrix]: their squares, each rank's in rising order */
    /* The mean power of a level beam towards each azimuth, over that of one antenna. It is all zero
     * for a side that has no known row of antennas. */
    double scans[BL_SIDES][BL_SCAN_ANGLES];
} bl_survey;

/* Looks at some thousands of the channel's matrices. Recorded paths are taken to meet one row of
 * antennas, half a wavelength apart. Returns NULL if the arena is out of memory. */
const bl_survey *bl_survey_channel(bl_arena *arena, const bl_kernels *kernels, const bl_link *link,
                                   const float complex *recording);
