/* A quantity of the air that can be changed while it runs, such as a link's gain. It follows a
 * trace in emulated time. Its value changes only at samples that the trace and the sample rate fix,
 * so it does not matter how the stream is cut. */
#pragma once

#include "air/trace.h"

#include <stdint.h>

typedef enum {
    BL_GAIN,            /* dB */
    BL_DELAY,           /* seconds */
    BL_FREQUENCY_SHIFT, /* Hz */
    BL_DOPPLER,         /* Hz */
    BL_LINK_QUANTITIES,
    BL_NOISE_POWER = BL_LINK_QUANTITIES, /* dB; this one is a radio's */
    BL_QUANTITIES
} bl_quantity;

/* Starts as {0} with a value. Without rows in its trace, it keeps that value. */
typedef struct {
    double value;
    bl_trace trace; /* for the owner to free */
    uint64_t due;   /* the sample at which it must be updated next */
} bl_control;

/* Sets the value for the samples from `sample` on, and `due` to the end of those. Returns whether
 * the value has changed. */
bool bl_control_update(bl_control *control, uint64_t sample, double sample_rate);

/* Replaces the trace by a straight line from the present value to this one, which starts at
 * `sample` and takes so many seconds. Returns false if out of memory. */
bool bl_control_steer(bl_control *control, double value, double seconds, uint64_t sample,
                      double sample_rate);

/* The largest value that it will have, unless it is steered. */
double bl_control_largest(const bl_control *control);
