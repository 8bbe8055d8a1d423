/* A quantity against time, such as a mean SNR or a delay. */
#pragma once

#include "base/error.h"

#include <stddef.h>

/* Starts as {0}. The rows are in time order, and are for the owner to free. */
typedef struct {
    size_t count;
    struct {
        double seconds, value;
    } * rows;
} bl_trace;

/* Appends a row. Returns false if out of memory. */
bool bl_trace_add(bl_trace *trace, double seconds, double value);

/* The value at this time. It follows a straight line between two rows, and the first and the last
 * hold beyond them. Two rows at one time are a step. The trace must have a row. */
double bl_trace_at(const bl_trace *trace, double seconds);

/* The time of the first row after this time, or infinity. `is_level` tells whether the value stays
 * as it is until then. */
double bl_trace_next_row(const bl_trace *trace, double seconds, bool *is_level);
