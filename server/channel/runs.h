/* The runs that the daemon owns: their state, their reports, and their checkpoints. */
#pragma once

#include "channel/emulator.h"
#include "run/schedule.h"

enum { BL_MAX_RUNNING = 64, BL_MAX_REMEMBERED = 64 };

typedef struct bl_run {
    char id[BL_MAX_RUN_ID + 1];
    Beamlink__Report__State state;
    double created; /* Unix time */
    char *report;   /* once it has ended, this is all that is left */
    json_t *summary;

    bl_result result;
    bl_schedule *schedule;
    bl_course *course;
    const char *lack; /* what it is waiting for, or NULL */
    double charged_until, worked_at, published_at, saved_at, glimpsed_at;
    bool matrices_saved;
    bl_error save_error; /* empty unless the latest checkpoint failed */

    /* The dispatcher's. */
    int batches;
    double served, batch_seconds;
    struct bl_run *next;
} bl_run;

typedef struct {
    void *statistics;  /* the PUB socket */
    const char *state; /* the directory of checkpoints, or NULL */
    bl_run *runs;
} bl_runs;

static inline bool bl_run_is_running(const bl_run *run)
{
    return run->state == BL_STATE(RUNNING);
}

/* Locks the state directory, and resumes the runs in it. */
bool bl_runs_restore(bl_runs *runs, bl_error *error);

/* Looks in the state directory too. NULL if there is no such run. */
bl_run *bl_runs_find(bl_runs *runs, const char *id);

/* NULL on failure, and `cause` says whose it is. */
bl_run *bl_runs_start(bl_runs *runs, const Beamlink__Start *start, Beamlink__Refusal__Cause *cause,
                      bl_error *error);

/* No batch may refer to the run any more. `why` may be NULL. */
void bl_runs_end(bl_runs *runs, bl_run *run, Beamlink__Report__State state, const char *why);

/* Charges the time since the last call to the run, unless it was waiting for workers. */
void bl_run_charge(bl_run *run);

/* Publishes and saves what is due, and forgets the oldest of the ended runs. */
void bl_runs_tick(bl_runs *runs);

bool bl_run_send_report(const bl_run *run, void *socket, const bl_peer *peer, uint64_t ticket);

/* Takes the value over. */
void bl_runs_publish_signal(const bl_runs *runs, const bl_run *run, json_t *signal);

json_t *bl_runs_to_json(const bl_runs *runs);

/* Saves every run, and frees them. */
void bl_runs_close(bl_runs *runs);
