/* Keeps the runs in the state directory, without making the event loop wait for the disk. */
#pragma once

#include "channel/runs.h"

/* Locks the directory, and resumes the runs in it. In a large one they follow a moment later. */
bool bl_checkpoints_open(bl_runs *runs, uv_loop_t *loop, bl_error *error);

/* Starts to save the run as it is now, or notes that it must be once the last save has ended. */
void bl_checkpoints_save(bl_runs *runs, bl_run *run);

/* Saves and prunes what is due. */
void bl_checkpoints_tick(bl_runs *runs);

/* Saves every run that needs it, and waits for that. */
void bl_checkpoints_close(bl_runs *runs);
