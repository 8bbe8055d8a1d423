/* The mean SNR against time. */
#pragma once

#include "base/error.h"

#include <stddef.h>

/* Starts as {0}. The rows are for the owner to free. */
typedef struct {
    size_t count;
    struct {
        double seconds, snr_db;
    } * rows;
} bl_snr_trace;

/* Appends a row. Returns false if out of memory. */
bool bl_snr_trace_add(bl_snr_trace *trace, double seconds, double snr_db);

/* The SNR at this time. It follows a straight line in dB between two rows, and the first and the
 * last hold beyond them. */
double bl_snr_trace_at(const bl_snr_trace *trace, double seconds);
