/* The state directory as a whole: resuming the runs in it, and removing the oldest. */
#pragma once

#include "channel/run.h"

/* Locks the directory, and resumes the runs in it. In a large one they follow a moment later. It
 * does nothing if there is no directory. Returns false if the directory cannot be used. */
bool bl_state_directory_open(bl_runs *runs, uv_loop_t *loop, bl_error *error);

/* Starts the saves and the pruning that are due. */
void bl_state_directory_tick(bl_runs *runs);

/* Saves every run that needs it, and waits for that. */
void bl_state_directory_close(bl_runs *runs);
