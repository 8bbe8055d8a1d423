/* The stopping rules and the search for a target, for error counts that a user's own chain makes.
 */
#pragma once

#include "base/error.h"
#include "link/batch.h"
#include "run/result.h"

/* Starts with only the result set. */
typedef struct {
    bl_result result;
    bl_result step; /* with a target, the run of one point that is under way */
    bool has_step;
} bl_counter;

/* Writes the frames to measure next, which are none once the result is complete. Returns false if
 * out of memory. */
bool bl_counter_next(bl_counter *counter, bl_batch *batch, bl_error *error);

/* Takes the bit errors of each frame that bl_counter_next asked for, up to the frame that meets the
 * stopping rule. */
bool bl_counter_add(bl_counter *counter, const uint32_t *errors, size_t frames, double seconds,
                    bl_error *error);

/* Frees the counter's results. */
void bl_counter_free(bl_counter *counter);
