/* The daemon's list of runs: starting them, ending them, and forgetting the old ones. */
#pragma once

#include "channel/run.h"

enum { BL_MAX_RUNNING = 64, BL_MAX_REMEMBERED = 64 };

/* Finds a run in the list, or loads it from the state directory. Returns NULL if there is none. */
bl_run *bl_runs_find(bl_runs *runs, const char *id);

/* Starts a run for a client. On failure it returns NULL, and `cause` says whose fault that is. */
bl_run *bl_runs_start(bl_runs *runs, const Beamlink__Start *start, Beamlink__Refusal__Cause *cause,
                      bl_error *error);

/* Ends a run, and saves and publishes its last report. No batch may refer to the run any more.
 * `why` may be NULL. */
void bl_runs_end(bl_runs *runs, bl_run *run, Beamlink__Report__State state, const char *why);

/* Publishes the reports and sends the answers that are due. */
void bl_runs_tick(bl_runs *runs);

/* Drops the oldest of the runs that have ended, down to BL_MAX_REMEMBERED. Their checkpoints stay.
 */
void bl_runs_forget_oldest(bl_runs *runs);

/* Returns an array of the runs' summaries, for the caller to release. */
json_t *bl_runs_to_json(const bl_runs *runs);

/* Frees every run. */
void bl_runs_close(bl_runs *runs);
