/* Saves runs in the state directory, without making the event loop wait for the disk. */
#pragma once

#include "channel/run.h"

/* Starts to save the run as it is now, or notes that it must be saved once its last save has ended.
 * It does nothing if there is no state directory. */
void bl_checkpoints_save(bl_runs *runs, bl_run *run);

/* Starts to save each run that has changed, and whose last save is long enough ago. */
void bl_checkpoints_tick(bl_runs *runs);
