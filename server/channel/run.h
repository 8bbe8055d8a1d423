/* One run that the daemon owns: its state, and its reports to clients. */
#pragma once

#include "base/error.h"
#include "channel/emulator.h"
#include "run/schedule.h"
#include "shared/thread_pool.h"

#include <jansson.h>

typedef struct bl_run {
    char id[BL_MAX_RUN_ID + 1];
    Beamlink__Report__State state;
    double created; /* Unix time */
    char *report;   /* once it has ended, this is all that is left */
    json_t *summary;

    /* Of a step in a client's search for a target: the search's id, or else "". */
    char search_id[BL_MAX_RUN_ID + 1];
    bl_result search; /* before this step */

    bl_result result;
    bl_schedule *schedule;
    bl_shared_link *shared;
    const char *lack;             /* the worker that it cannot go on without, or NULL */
    char delay[BL_MAX_NAME + 64]; /* what else it is waiting for, if that is taking long */
    double charged_until, worked_at, published_at, snapshot_at;
    bl_message *held_request; /* answered once the run's state is on disk */
    double held_at;

    /* For checkpoints.c. */
    double saved_at;
    Beamlink__Report__State saved_state;
    bool matrices_saved, is_saving, must_save;
    bl_error save_error; /* empty unless the latest checkpoint failed */

    /* For sharing.c and assignments.c. */
    uint64_t owner;
    int batches;
    bool has_no_job;
    double served, batch_seconds;
    double answer_seconds[2]; /* the longest of late, of transmitters and of receivers */
    struct bl_run *next;
} bl_run;

/* What all the runs share. */
typedef struct {
    void *control, *statistics; /* the clients' sockets */
    bl_run *first;

    /* For checkpoints.c and state_directory.c. */
    const char *state; /* the directory, or NULL */
    int keep;          /* how many of the newest checkpoints; 0 is all */
    bl_thread_pool *disk;
    bool may_prune, is_scanning;
    double scanned_at;
    atomic_bool is_closing;
} bl_runs;

/* Whether the run has not ended yet. */
static inline bool bl_run_is_running(const bl_run *run)
{
    return run->state == BL_STATE(RUNNING);
}

/* Fills a zeroed run from a client's request. Returns false if the request is bad. Destroy the run
 * either way. */
bool bl_run_read_start(bl_run *run, const Beamlink__Start *start, bl_error *error);

/* Fills a zeroed run from the text of its checkpoint. Returns false if that cannot be read. Destroy
 * the run either way. */
bool bl_run_read_checkpoint(const bl_runs *runs, bl_run *run, const char *id, char *text,
                            bl_error *error);

/* Gives the run its last state and its last report, and frees all else. `why` may be NULL. */
void bl_run_conclude(bl_run *run, Beamlink__Report__State state, const char *why);

/* Frees the run, which must be in no list. */
void bl_run_destroy(bl_run *run);

/* Charges the time since the last call to the run, unless it was waiting for workers. */
void bl_run_charge(bl_run *run);

/* Returns the run's entry in a list of runs, for the caller to release. */
json_t *bl_run_summary(const bl_run *run);

/* Returns the run's full report as JSON text, for the caller to free. */
char *bl_run_report(const bl_run *run);

/* Answers with the run's report, and takes the request over. A run that has just started or ended
 * should survive a kill once its client knows, so the answer waits a moment for the checkpoint. */
void bl_runs_answer(const bl_runs *runs, bl_run *run, bl_message *request);

/* Sends the answer that is waiting for the run's checkpoint, if there is one. */
void bl_runs_answer_held(const bl_runs *runs, bl_run *run);

/* Publishes the run's report to all who listen. */
void bl_runs_publish(const bl_runs *runs, bl_run *run);

/* Publishes a snapshot of the run's signal, and takes the value over. */
void bl_runs_publish_signal(const bl_runs *runs, const bl_run *run, json_t *signal);
