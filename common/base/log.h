/* The clock and the log of the programs. Signal processing uses neither. */
#pragma once

#include "base/error.h"

/* Seconds on a clock that never steps back. */
double bl_now(void);

/* For a loop that comes round at least twice a second: how long this process has been held up since
 * the last call, by a signal, a debugger or a slow disk. That time is no peer's silence. */
double bl_stall_since(double *last_call);

/* One line on standard error after the program's name. What cannot be printed becomes '?'. */
void bl_log(const char *format, ...) BL_PRINTF(1);

/* The same for what a peer can cause at will: at most a few lines a second. One thread only. */
void bl_log_sparingly(const char *format, ...) BL_PRINTF(1);
