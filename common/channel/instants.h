/* The times at which a channel is drawn. */
#pragma once

#include <stdint.h>

/* Up to BL_LANES consecutive steps of time. A step is whatever suits the caller, such as a frame.
 */
typedef struct {
    uint64_t key; /* chooses the drop, which is one draw of the channel for all time */
    int64_t first;
    int count;
    /* Above 0, the fading runs on from step to step. At 0 or NaN, each step is a fresh draw. */
    double step_seconds;
} bl_instants;
