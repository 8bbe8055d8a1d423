/* An SNR trace from the table that a radio or a simulator logged. */
#pragma once

#include "air/trace.h"

/* Reads a trace from a file's text, which it cuts up. `columns` is the value of --trace-columns, or
 * NULL. It logs how it read the file of that name, and what it doubts. */
bool bl_snr_trace_parse(bl_trace *trace, char *text, const char *name, const char *columns,
                        bl_error *error);
