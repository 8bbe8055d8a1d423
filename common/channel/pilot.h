/* Fits a biased law to one point of a curve. A pilot is a few rounds of frames, each drawn from
 * the law that the rounds before it suggest. Its frames are never part of an estimate. */
#pragma once

#include "channel/importance.h"

enum { BL_PILOT_ROUNDS = 4, BL_PILOT_MOST_FRAMES = 4096 };

/* Pilot frames are numbered from here, far above those of any run. */
#define BL_PILOT_FIRST_FRAME ((uint64_t)1 << 62)

typedef struct {
    bl_sides sides;
    uint64_t key;
    int frames;                       /* in a round */
    int rounds;                       /* that have been fitted */
    bl_law laws[BL_PILOT_ROUNDS + 1]; /* of each round, and then the result */
    /* By frame, from the first, and times the noise's weight. */
    double errors[BL_PILOT_ROUNDS * BL_PILOT_MOST_FRAMES];
} bl_pilot;

/* `first` has no components. It gives the dictionary and the noise's share. */
void bl_pilot_init(bl_pilot *pilot, bl_sides sides, uint64_t key, int frames, bl_law first);

/* Once the errors of round `rounds` are in, fits the next law. False if out of memory. */
bool bl_pilot_fit(bl_pilot *pilot);
