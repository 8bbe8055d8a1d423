/* Takes each transfer through its steps: draw the channel, transmit, fade, receive. */
#pragma once

#include "channel/transfer.h"

/* All that is under way in the daemon. */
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

/* Starts a transfer for one of a run's jobs, and takes the job over. */
void bl_steps_start_job(bl_dispatch *dispatch, bl_run *run, bl_job *job);

/* Starts a transfer for a client's own batch. If it returns true, it has taken the request over. */
bool bl_steps_carry(bl_dispatch *dispatch, bl_shared_link *shared, bl_choice choice, bl_batch batch,
                    bl_message *request);

/* Goes on from a worker's `done`. If it returns true, it has taken the message over. */
bool bl_steps_take_answer(bl_dispatch *dispatch, bl_transfer *transfer, bl_message *message);

/* Notes that a worker died on the transfer, or got it wrong. After a few of those its run fails. */
void bl_steps_count_failure(bl_dispatch *dispatch, bl_transfer *transfer, const char *how);

/* Tells the workers who hold the transfer's step that it is not needed. `answered_ticket` is that
 * of the answer that was taken in their place, or 0. */
void bl_steps_cancel(bl_dispatch *dispatch, bl_transfer *transfer, uint64_t answered_ticket);

/* Gives a transfer up. It stays in the list until the daemon's own threads have finished with it.
 */
void bl_steps_abandon(bl_dispatch *dispatch, bl_transfer *transfer);

/* Frees a transfer that no thread and no worker holds. */
void bl_steps_remove(bl_dispatch *dispatch, bl_transfer *transfer);

/* Abandons all of a run's transfers, and ends the run. `why` may be NULL. */
void bl_steps_end_run(bl_dispatch *dispatch, bl_run *run, Beamlink__Report__State state,
                      const char *why);
