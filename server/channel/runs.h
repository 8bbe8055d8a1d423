/* The runs that the daemon owns: their state and their reports. */
#pragma once

#include "channel/emulator.h"
#include "run/schedule.h"
#include "shared/thread_pool.h"

enum { BL_MAX_RUNNING = 64, BL_MAX_REMEMBERED = 64 };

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

typedef struct {
    void *control, *statistics; /* the clients' sockets */
    bl_run *first;

    /* For checkpoints.c. */
    const char *state; /* the directory, or NULL */
    int keep;          /* how many of the newest checkpoints; 0 is all */
    bl_thread_pool *disk;
    bool may_prune, is_scanning;
    double scanned_at;
    atomic_bool is_closing;
} bl_runs;

static inline bool bl_run_is_running(const bl_run *run)
{
    return run->state == BL_STATE(RUNNING);
}

/* Looks in the state directory too. NULL if there is no such run. */
bl_run *bl_runs_find(bl_runs *runs, const char *id);

/* NULL on failure, and `cause` says whose it is. */
bl_run *bl_runs_start(bl_runs *runs, const Beamlink__Start *start, Beamlink__Refusal__Cause *cause,
                      bl_error *error);

/* No batch may refer to the run any more. `why` may be NULL. */
void bl_runs_end(bl_runs *runs, bl_run *run, Beamlink__Report__State state, const char *why);

/* Charges the time since the last call to the run, unless it was waiting for workers. */
void bl_run_charge(bl_run *run);

/* Publishes and answers what is due. */
void bl_runs_tick(bl_runs *runs);

/* Of the runs that have ended. */
void bl_runs_forget_oldest(bl_runs *runs);

/* As JSON text, for the caller to free. */
char *bl_run_report(const bl_run *run);

/* Answers with the run's report, and takes the request over. A run that has just started or ended
 * should survive a kill once its client knows, so the answer waits a moment for the checkpoint. */
void bl_runs_answer(const bl_runs *runs, bl_run *run, bl_message *request);
void bl_runs_answer_held(const bl_runs *runs, bl_run *run);

/* Takes the value over. */
void bl_runs_publish_signal(const bl_runs *runs, const bl_run *run, json_t *signal);

json_t *bl_runs_to_json(const bl_runs *runs);

void bl_runs_close(bl_runs *runs);
