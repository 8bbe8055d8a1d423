/* One batch, from the draw of its channel to its error counts:
 *
 *     DRAWING -> TRANSMITTING -> FADING -> RECEIVING
 *
 * The daemon's own threads do the first and third steps, and workers the others. All that a
 * worker was given is kept until it answers, so that the step can be handed out again. */
#pragma once

#include "channel/roster.h"
#include "channel/runs.h"
#include "shared/crew.h"

typedef struct bl_task {
    bl_chore chore;
    void *owner;
    const bl_kernels *kernels;
    enum { BL_DRAWING, BL_TRANSMITTING, BL_FADING, BL_RECEIVING } step;
    bl_passage passage;
    bl_job *job;

    /* Who wants it: a run, or a client's own batch, or nobody any more. */
    bl_run *run;
    bl_message *carry;
    double asked_at;

    bl_worker *holder;
    uint64_t ticket;
    int strikes;           /* workers that died on it, or got it wrong */
    uint64_t last_session; /* of the worker that had it last */

    /* From the daemon's threads. */
    bool succeeded, wants_glimpse;
    bl_error error;
    json_t *glimpse;
    struct bl_task *next;
} bl_task;

static inline bool bl_task_is_wanted(const bl_task *task)
{
    return task->run || task->carry;
}

static inline bool bl_task_is_waiting(const bl_task *task)
{
    return !task->holder && (task->step == BL_TRANSMITTING || task->step == BL_RECEIVING);
}

static inline Beamlink__Hello__Role bl_task_role(const bl_task *task)
{
    return task->step == BL_TRANSMITTING ? BL_ROLE(TRANSMITTER) : BL_ROLE(RECEIVER);
}

/* Takes the job over, even if it fails for lack of memory. */
bl_task *bl_task_create(bl_course *course, bl_job *job, const bl_kernels *kernels);
void bl_task_destroy(bl_task *task);

size_t bl_task_bytes(const bl_task *task);

/* The chore of the steps DRAWING and FADING. A job that fits a pilot has only the first. */
void bl_task_compute(bl_chore *chore);

/* Sends the present step to a worker under the task's ticket. */
bool bl_task_send(bl_task *task, void *socket, const bl_worker *worker);

/* Checks a receiver's answer, and puts it in the job. */
bool bl_task_take_verdicts(bl_task *task, Beamlink__Done *done, bl_error *error);

/* Answers the client whose batch it is. */
void bl_task_send_carried(bl_task *task, const Beamlink__Done *done, void *control);
