/* The arrays that pass between the stages. link/framing.h says how each is laid out. */
#pragma once

#include "link/framing.h"

typedef struct {
    float complex *h, *feedback;         /* the channel, and what the transmitter is told of it */
    double *weights;                     /* one for each frame, from importance sampling */
    float complex *precoders, *sent;     /* the transmitter's V and its antenna samples */
    float complex *effective, *received; /* the H V that the receiver is told, and its samples */
} bl_signals;

/* Takes every array from the arena, with room for so many frames. If the arena runs out of memory
 * it sets arena->failed, and some of the arrays are NULL. */
bl_signals bl_signals_take(bl_arena *arena, const bl_frame_sizes *sizes, size_t frames);

/* The same arrays from a later block on, which starts after `done` frames. A NULL stays NULL. */
bl_signals bl_signals_from(const bl_signals *signals, const bl_frame_sizes *sizes, size_t done);
