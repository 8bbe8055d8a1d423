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

/* Logs a line as bl_log does, unless this thread has logged that line already. */
void bl_log_once(const char *format, ...) BL_PRINTF(1);

/* From now on this thread's lines go to the function, or with NULL to standard error again. Either
 * way, it forgets the lines so far. */
void bl_log_redirect(void (*take)(const char *line, void *context), void *context);

/* Logs a line that a peer can cause at will, so at most a few a second. Only one thread may use it.
 */
void bl_log_sparingly(const char *format, ...) BL_PRINTF(1);
