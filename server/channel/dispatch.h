/* The channel daemon's second job: taking every transfer through its steps, and losing none.
 * sharing.h decides which run gets the next one, and assignments.h which worker does a step. */
#pragma once

#include "channel/transfer.h"

typedef struct {
    const bl_kernels *kernels;
    bl_thread_pool *pool;
    bl_workers workers;
    bl_runs runs;
    bl_transfer *transfers; /* oldest first */
    uint64_t next_number;   /* for tickets and sessions; it starts at random */
    double fair_time;       /* how long the run that was chosen last had been served */
    double ticked_at;
} bl_dispatch;

/* Starts and hands out whatever can be, and ends the runs that are done. */
void bl_dispatch_advance(bl_dispatch *dispatch);

/* Call it ten times a second. */
void bl_dispatch_tick(bl_dispatch *dispatch);

void bl_dispatch_end(bl_dispatch *dispatch, bl_run *run, Beamlink__Report__State state,
                     const char *why);

/* Takes the job over. */
void bl_dispatch_start_job(bl_dispatch *dispatch, bl_run *run, bl_job *job);

/* Starts a client's own batch. Takes the request over if it returns true. */
bool bl_dispatch_carry(bl_dispatch *dispatch, bl_shared_link *shared, bl_batch batch,
                       bl_message *request);

/* Goes on from a worker's `done`. Takes the message over if it returns true. */
bool bl_dispatch_take_answer(bl_dispatch *dispatch, bl_transfer *transfer, bl_message *message);

/* A worker died on the transfer, or got it wrong. After a few of those its run fails. */
void bl_dispatch_count_failure(bl_dispatch *dispatch, bl_transfer *transfer, const char *how);

/* After the pool has been closed. */
void bl_dispatch_close(bl_dispatch *dispatch);
