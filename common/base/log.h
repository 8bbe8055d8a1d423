/* The clock and the log of the programs. Signal processing uses neither. */
#pragma once

#include "base/error.h"

/* Seconds on a clock that never steps back. */
double bl_now(void);

/* One line on standard error after the program's name. What cannot be printed becomes '?'. */
void bl_log(const char *format, ...) BL_PRINTF(1);

/* The same for what a peer can cause at will: at most a few lines a second. One thread only. */
void bl_log_sparingly(const char *format, ...) BL_PRINTF(1);
