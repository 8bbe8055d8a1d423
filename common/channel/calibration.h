/* Fits a proposal to one point of a curve. A calibration is a few rounds of frames, each drawn from
 * the proposal that the rounds before it suggest. Its frames are never part of an estimate. */
#pragma once

#include "channel/importance.h"

enum { BL_CALIBRATION_ROUNDS = 4, BL_CALIBRATION_MOST_FRAMES = 4096 };

/* Calibration frames are numbered from here, far above those of any run. */
#define BL_CALIBRATION_FIRST_FRAME ((uint64_t)1 << 62)

typedef struct {
    bl_sides sides;
    uint64_t key;
    int frames;                                       /* in a round */
    int rounds;                                       /* that have been fitted */
    bl_proposal proposals[BL_CALIBRATION_ROUNDS + 1]; /* of each round, and then the result */
    /* By frame, from the first, and times the noise's weight. */
    double errors[BL_CALIBRATION_ROUNDS * BL_CALIBRATION_MOST_FRAMES];
} bl_calibration;

/* Starts a calibration with so many frames in each round. `first` has no components, and only gives
 * the dictionary and the noise's share. */
void bl_calibration_init(bl_calibration *calibration, bl_sides sides, uint64_t key, int frames,
                         bl_proposal first);

/* Once the errors of round `rounds` are in, fits the next proposal. False if out of memory. */
bool bl_calibration_fit(bl_calibration *calibration);
