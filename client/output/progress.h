/* How a run is getting on. A terminal gets one live line, and a log a line now and then. */
#pragma once

#include "run/result.h"

typedef struct {
    double started_at, logged_at;
    bool is_live; /* a line is on the terminal */
} bl_meter;

/* Starts a progress line, which shows nothing yet. */
void bl_meter_start(bl_meter *meter);

/* Shows the progress of curve `index`, counting from 0, among `count` curves. */
void bl_meter_show(bl_meter *meter, const bl_result *result, int index, int count);

/* Removes the progress line. Call it before anything else is written. */
void bl_meter_clear(bl_meter *meter);

/* Writes a line such as "18 dB (3/8): 4096 frames, BER 2.1e-02 +-9%, 310 Mbit/s, about 12 s left".
 */
void bl_describe_progress(const bl_result *result, char *text, size_t size);
