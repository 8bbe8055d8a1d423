#include "channel/dispatch.h"

#include "base/log.h"
#include "base/text.h"
#include "channel/assignments.h"
#include "channel/sharing.h"

#include <math.h>

enum { FATAL_FAILURES = 6 };
static const double SNAPSHOT_SECONDS = 0.5, CARRY_SECONDS = 15, DELAY_SECONDS = 2;

static void remove_transfer(bl_dispatch *d, bl_transfer *transfer)
{
    bl_transfer **place = &d->transfers;
    while (*place != transfer)
        place = &(*place)->next;
    *place = transfer->next;
    if (transfer->run)
        transfer->run->batches--;
    bl_transfer_destroy(transfer);
}

/* The transfer goes once our own threads have finished with it. */
static void abandon(bl_dispatch *d, bl_transfer *transfer)
{
    if (transfer->run)
        transfer->run->batches--;
    transfer->run = NULL;
    bl_message_free(transfer->carry);
    transfer->carry = NULL;
    bl_assignments_cancel(d, transfer);
}

void bl_dispatch_end(bl_dispatch *d, bl_run *run, Beamlink__Report__State state, const char *why)
{
    for (bl_transfer *t = d->transfers; t; t = t->next)
        if (t->run == run)
            abandon(d, t);
    bl_runs_end(&d->runs, run, state, why);
}

static void fail(bl_dispatch *d, bl_transfer *transfer, const char *why)
{
    if (transfer->run) {
        bl_dispatch_end(d, transfer->run, BL_STATE(FAILED), why);
    } else if (transfer->carry) {
        bl_message_refuse(d->runs.control, &transfer->carry->peer,
                          (bl_rejection){transfer->carry->envelope->ticket, BL_CAUSE(FAILURE)},
                          why);
        abandon(d, transfer);
    }
}

void bl_dispatch_count_failure(bl_dispatch *d, bl_transfer *transfer, const char *how)
{
    if (++transfer->failures < FATAL_FAILURES)
        return;
    const bl_batch batch = transfer->buffers.batch;
    bl_error why;
    bl_error_set(&why,
                 "the batch of %d frames from frame %llu at %g dB has failed on a %s %d times; "
                 "the last time: %s",
                 batch.frames, (unsigned long long)batch.first_frame, batch.snr_db,
                 bl_role_name(bl_transfer_role(transfer)), transfer->failures, how);
    bl_text_make_printable(why.text); /* a worker's words go into JSON */
    fail(d, transfer, why.text);
}

static void complete(bl_dispatch *d, bl_transfer *transfer)
{
    bl_run *run = transfer->run;
    if (run) {
        run->batch_seconds = transfer->job->seconds;
        run->worked_at = bl_now();
        bl_run_charge(run);
        bl_schedule_return(run->schedule, transfer->job);
        transfer->job = NULL;
    }
    remove_transfer(d, transfer);
}

static void after_computing(bl_pool_item *item)
{
    bl_transfer *t = (bl_transfer *)item;
    bl_dispatch *d = t->dispatch;
    const bool faded = t->step == BL_FADING;
    t->step = faded && t->succeeded ? BL_RECEIVING : BL_TRANSMITTING;
    t->waiting_since = bl_now();
    if (faded && !(t->succeeded && t->carry)) { /* only a capture needs what was sent */
        bl_message_free(t->buffers.transmission);
        t->buffers.transmission = NULL;
    }
    if (t->snapshot && t->run)
        bl_runs_publish_signal(&d->runs, t->run, json_incref(t->snapshot));
    if (faded && !t->succeeded) {
        bl_log_sparingly("refused a transmitter's answer: %s", t->error.text);
        bl_dispatch_count_failure(d, t, t->error.text);
    } else if (!t->succeeded) {
        fail(d, t, t->error.text);
    } else if (t->job->calibration) {
        complete(d, t);
    }
}

static void compute(bl_dispatch *d, bl_transfer *transfer)
{
    transfer->item = (bl_pool_item){
        .work = bl_transfer_compute, .done = after_computing, .owner = transfer->owner};
    bl_thread_pool_add(d->pool, &transfer->item);
}

static bl_transfer *add_transfer(bl_dispatch *d, bl_shared_link *shared, bl_job *job,
                                 uint64_t owner)
{
    bl_transfer *transfer = bl_transfer_create(shared, job, d->kernels), **end = &d->transfers;
    while (*end)
        end = &(*end)->next;
    if (transfer) {
        transfer->dispatch = d;
        transfer->owner = owner;
        transfer->created_at = bl_now();
        *end = transfer;
    }
    return transfer;
}

void bl_dispatch_start_job(bl_dispatch *d, bl_run *run, bl_job *job)
{
    if (!run->owner)
        run->owner = ++d->next_number;
    bl_transfer *transfer = add_transfer(d, run->shared, job, run->owner);
    if (!transfer) {
        bl_dispatch_end(d, run, BL_STATE(FAILED), "out of memory");
        return;
    }
    transfer->run = run;
    run->batches++;
    compute(d, transfer);
}

bool bl_dispatch_carry(bl_dispatch *d, bl_shared_link *shared, bl_batch batch, bl_message *request)
{
    bl_transfer *transfer = add_transfer(d, shared, bl_job_create(batch), ++d->next_number);
    if (!transfer)
        return false;
    transfer->carry = request;
    transfer->asked_at = bl_now();
    compute(d, transfer);
    return true;
}

bool bl_dispatch_take_answer(bl_dispatch *d, bl_transfer *transfer, bl_message *message)
{
    const Beamlink__Done *done = message->envelope->done;
    transfer->job->seconds += done->seconds;
    if (transfer->step == BL_RECEIVING) {
        if (transfer->carry)
            bl_transfer_send_carried(transfer, done, d->runs.control);
        complete(d, transfer);
        return false;
    }
    if (transfer->run && bl_now() - transfer->run->snapshot_at > SNAPSHOT_SECONDS) {
        transfer->run->snapshot_at = bl_now();
        transfer->wants_snapshot = true;
    }
    transfer->step = BL_FADING;
    transfer->buffers.transmission = message;
    compute(d, transfer);
    return true;
}

void bl_dispatch_advance(bl_dispatch *d)
{
    for (bl_run *run = d->runs.first; run; run = run->next)
        if (bl_run_is_running(run) && bl_schedule_is_done(run->schedule))
            bl_dispatch_end(d, run, BL_STATE(FINISHED), NULL);
    for (bl_transfer *t = d->transfers, *next; t; t = next) {
        next = t->next;
        if (t->run && !bl_schedule_wants(t->run->schedule, t->job))
            abandon(d, t);
        if (!bl_transfer_is_wanted(t) && bl_transfer_is_for_workers(t))
            remove_transfer(d, t);
    }
    bl_assignments_hand_out(d);
    bl_sharing_start_transfers(d);
}

/* Counts are committed in order, so a run waits for its oldest transfer. */
static void explain_delay(const bl_dispatch *d, bl_run *run, double now)
{
    const bl_transfer *oldest = d->transfers;
    while (oldest && oldest->run != run)
        oldest = oldest->next;
    run->delay[0] = 0;
    if (oldest && now - oldest->created_at > DELAY_SECONDS)
        bl_assignments_describe(d, oldest, run->delay, sizeof run->delay);
    else if (!oldest && now - run->worked_at > DELAY_SECONDS)
        snprintf(run->delay, sizeof run->delay, "other runs are having their turn");
}

/* A client repeats its request while it waits, which on a slow link takes a while. */
static double carry_patience(const bl_transfer *transfer)
{
    const double bytes = (double)beamlink__envelope__get_packed_size(transfer->carry->envelope);
    return CARRY_SECONDS + 2 * bytes / BL_SLOWEST_NETWORK;
}

void bl_dispatch_tick(bl_dispatch *d)
{
    const double now = bl_now(), stalled = bl_stall_since(&d->ticked_at);
    bl_assignments_check_workers(d, stalled);
    for (bl_transfer *t = d->transfers; t; t = t->next) {
        t->assigned_at = fmin(t->assigned_at + stalled, now);
        t->asked_at = fmin(t->asked_at + stalled, now);
        if (t->carry && now - t->asked_at > carry_patience(t))
            abandon(d, t);
    }
    for (bl_run *run = d->runs.first; run; run = run->next)
        if (bl_run_is_running(run)) {
            bl_run_charge(run);
            explain_delay(d, run, now);
        }
}

void bl_dispatch_close(bl_dispatch *d)
{
    while (d->workers.first)
        bl_workers_remove(&d->workers, d->workers.first);
    while (d->transfers)
        remove_transfer(d, d->transfers);
    bl_runs_close(&d->runs);
}
