/* A job on its way through the daemons, from the draw of its channel to its error counts:
 *
 *     DRAWING -> TRANSMITTING -> FADING -> RECEIVING
 *
 * The daemon's own threads do the first and third steps, and workers the others. All that a
 * worker was given is kept until one answers, so that the step can be handed out again.
 *
 * With HARQ or adaptation the job is a drop, and each of its rounds takes all four steps. The soft
 * buffers stay here between rounds, and go to whichever receiver gets the next. */
#pragma once

#include "channel/runs.h"
#include "channel/workers.h"
#include "shared/thread_pool.h"

#include <jansson.h>

typedef struct bl_transfer {
    bl_pool_item item;
    void *dispatch;
    const bl_kernels *kernels;
    enum { BL_DRAWING, BL_TRANSMITTING, BL_FADING, BL_RECEIVING } step;
    bl_batch_buffers buffers;
    bl_job *job;
    bl_rounds *rounds; /* for a run that has them; it lives in the job's arena */
    bl_round round;    /* of that, which the buffers hold */

    /* Who wants it: a run, or a client's own batch, or nobody any more. */
    bl_run *run;
    bl_message *carry;
    uint64_t owner; /* the same for all the transfers of a run */
    double created_at, asked_at;

    int holders; /* workers that have the present step */
    double waiting_since, assigned_at;
    int failures;          /* workers that died on it, or got it wrong */
    uint64_t last_session; /* of the worker that had it last */

    /* From the daemon's threads. */
    bool succeeded, wants_snapshot;
    bl_error error;
    json_t *snapshot;
    struct bl_transfer *next;
} bl_transfer;

/* Whether a run or a client is still waiting for the transfer. */
static inline bool bl_transfer_is_wanted(const bl_transfer *transfer)
{
    return transfer->run || transfer->carry;
}

/* Whether the present step is a worker's, and not one of the daemon's own. */
static inline bool bl_transfer_is_for_workers(const bl_transfer *transfer)
{
    return transfer->step == BL_TRANSMITTING || transfer->step == BL_RECEIVING;
}

/* The kind of worker that the transfer needs next. */
static inline Beamlink__Hello__Role bl_transfer_role(const bl_transfer *transfer)
{
    return transfer->step == BL_TRANSMITTING ? BL_ROLE(TRANSMITTER) : BL_ROLE(RECEIVER);
}

/* Makes a transfer for a job, and takes the job over even if it fails. A client's own batch is no
 * drop. Returns NULL if out of memory. */
bl_transfer *bl_transfer_create(bl_shared_link *shared, bl_job *job, bool is_of_run,
                                const bl_kernels *kernels);

/* After a receiver's answer, starts the next round of a drop. Returns false if there is none. If
 * memory runs out for it, the round's first step fails. */
bool bl_transfer_next_round(bl_transfer *transfer);

/* Frees the transfer, with its job and its buffers. */
void bl_transfer_destroy(bl_transfer *transfer);

/* The bytes of the transfer's largest message. */
size_t bl_transfer_bytes(const bl_transfer *transfer);

/* The work of the steps DRAWING and FADING. A job that fits a calibration has only the first. */
void bl_transfer_compute(bl_pool_item *item);

/* Sends the present step to a worker. */
bool bl_transfer_send(bl_transfer *transfer, uint64_t ticket, void *socket, const bl_peer *worker);

/* Checks a receiver's answer, and puts it in the job. */
bool bl_transfer_take_results(bl_transfer *transfer, Beamlink__Done *done, bl_error *error);

/* Answers the client whose batch it is. */
void bl_transfer_send_carried(bl_transfer *transfer, const Beamlink__Done *done, void *control);
