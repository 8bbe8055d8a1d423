/* A link's delay, which may be long, and may lie between two samples. */
#pragma once

#include "air/history.h"

/* The interpolator reaches this far to each side. A shorter delay leaves no room for the taps
 * before it, so it is rounded to whole samples. */
enum { BL_DELAY_REACH = 12 };

typedef struct {
    size_t whole;
    double fraction; /* of one more sample */
    float weights[2 * BL_DELAY_REACH];
    bl_waveforms window; /* the samples that the interpolator reads */
} bl_delay;

/* Makes a delay of 0 for so many antennas. */
bl_delay bl_delay_take(bl_arena *arena, int antennas);

/* The delay that is applied when this one is asked for. Both are in samples. */
double bl_delay_applied(double samples);

/* Sets the delay, in samples. */
void bl_delay_set(bl_delay *delay, double samples);

/* Writes the newest samples of the history, delayed. It must hold the delay and BL_DELAY_REACH
 * more. */
void bl_delay_read(const bl_delay *delay, const bl_kernels *kernels, const bl_history *history,
                   size_t samples, bl_waveforms out);
