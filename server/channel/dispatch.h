/* The channel daemon's second job: moving every run's batches through the workers, fairly, and
 * losing none. */
#pragma once

#include "channel/task.h"

typedef struct {
    const bl_kernels *kernels;
    bl_crew crew;
    bl_roster roster;
    bl_runs runs;
    void *control;        /* where clients' own batches are answered */
    bl_task *tasks;       /* oldest first */
    uint64_t next_number; /* for tickets and sessions; it starts at random */
    double fair_time;     /* how long the run that was chosen last had been served */
} bl_dispatch;

/* Starts and hands out whatever can be, and ends the runs that are done. */
void bl_dispatch_advance(bl_dispatch *dispatch);

/* Takes over a message from the workers' socket. */
void bl_dispatch_hear(bl_dispatch *dispatch, bl_message *message);

/* Gives up on silent workers and clients. */
void bl_dispatch_tick(bl_dispatch *dispatch);

void bl_dispatch_end(bl_dispatch *dispatch, bl_run *run, Beamlink__Report__State state,
                     const char *why);

/* Starts a client's own batch. Takes the request over if it returns true. */
bool bl_dispatch_carry(bl_dispatch *dispatch, bl_course *course, bl_batch batch,
                       bl_message *request);

/* After the crew has finished. */
void bl_dispatch_close(bl_dispatch *dispatch);
