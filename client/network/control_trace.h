/* A trace file of `fade`: a table with a column for the time, and one for each quantity that
 * changes. */
#pragma once

#include "air/control.h"

/* Reads the file's text, which it cuts up, into a trace for each quantity. One that has no column
 * gets no rows. It logs how it read the file of that name. Free the traces' rows even if this
 * fails. */
bool bl_control_traces_parse(bl_trace traces[BL_QUANTITIES], char *text, const char *name,
                             double sample_rate, bl_error *error);
