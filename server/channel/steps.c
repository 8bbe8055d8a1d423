#include "channel/steps.h"

#include "base/log.h"
#include "base/text.h"
#include "channel/runs.h"

/* A batch that has failed this often is itself the cause, and its run fails. */
enum { FATAL_FAILURES = 6 };
/* Between two pictures of a run's signal for the live page. */
static const double SNAPSHOT_SECONDS = 0.5;

/* Tickets count up, so a lower one was handed out earlier. */
void bl_steps_cancel(bl_dispatch *d, bl_transfer *transfer, uint64_t answered_ticket)
{
    Beamlink__Empty empty = BEAMLINK__EMPTY__INIT;
    for (bl_worker *w = d->workers.first; w; w = w->next)
        for (bl_assignment *a = w->assignments; a; a = a->next) {
            if (a->transfer != transfer)
                continue;
            a->transfer = NULL;
            a->is_late = a->ticket < answered_ticket;
            transfer->holders--;
            bl_message_send(d->workers.socket, &w->hello->peer,
                            BL_ENVELOPE(a->ticket, CANCEL, cancel, &empty), NULL);
            if (a->is_late)
                bl_log_sparingly("a %s was late, and another has done the batch that it had held "
                                 "for %.1f s: %s",
                                 bl_role_name(bl_worker_hello(w)->role), bl_now() - a->sent_at,
                                 bl_worker_hello(w)->name);
        }
}

void bl_steps_remove(bl_dispatch *d, bl_transfer *transfer)
{
    bl_transfer **place = &d->transfers;
    while (*place != transfer)
        place = &(*place)->next;
    *place = transfer->next;
    if (transfer->run)
        transfer->run->batches--;
    bl_transfer_destroy(transfer);
}

void bl_steps_abandon(bl_dispatch *d, bl_transfer *transfer)
{
    if (transfer->run)
        transfer->run->batches--;
    transfer->run = NULL;
    bl_message_free(transfer->carry);
    transfer->carry = NULL;
    bl_steps_cancel(d, transfer, 0);
}

void bl_steps_end_run(bl_dispatch *d, bl_run *run, Beamlink__Report__State state, const char *why)
{
    for (bl_transfer *t = d->transfers; t; t = t->next)
        if (t->run == run)
            bl_steps_abandon(d, t);
    bl_runs_end(&d->runs, run, state, why);
}

static void fail(bl_dispatch *d, bl_transfer *transfer, const char *why)
{
    if (transfer->run) {
        bl_steps_end_run(d, transfer->run, BL_STATE(FAILED), why);
    } else if (transfer->carry) {
        bl_message_refuse(d->runs.control, &transfer->carry->peer,
                          (bl_rejection){transfer->carry->envelope->ticket, BL_CAUSE(FAILURE)},
                          why);
        bl_steps_abandon(d, transfer);
    }
}

void bl_steps_count_failure(bl_dispatch *d, bl_transfer *transfer, const char *how)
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
    bl_steps_remove(d, transfer);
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
        bl_steps_count_failure(d, t, t->error.text);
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
                                 uint64_t owner, bool is_of_run)
{
    bl_transfer *transfer = bl_transfer_create(shared, job, is_of_run, d->kernels),
                **end = &d->transfers;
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

void bl_steps_start_job(bl_dispatch *d, bl_run *run, bl_job *job)
{
    if (!run->owner)
        run->owner = ++d->next_number;
    bl_transfer *transfer = add_transfer(d, run->shared, job, run->owner, true);
    if (!transfer) {
        bl_steps_end_run(d, run, BL_STATE(FAILED), "out of memory");
        return;
    }
    transfer->run = run;
    run->batches++;
    compute(d, transfer);
}

bool bl_steps_carry(bl_dispatch *d, bl_shared_link *shared, bl_choice choice, bl_batch batch,
                    bl_message *request)
{
    bl_transfer *transfer = add_transfer(d, shared, bl_job_create(batch), ++d->next_number, false);
    if (!transfer)
        return false;
    transfer->buffers.link = bl_link_with_choice(&shared->link, choice);
    transfer->carry = request;
    transfer->asked_at = bl_now();
    compute(d, transfer);
    return true;
}

bool bl_steps_take_answer(bl_dispatch *d, bl_transfer *transfer, bl_message *message)
{
    const Beamlink__Done *done = message->envelope->done;
    transfer->job->seconds += done->seconds;
    if (transfer->step == BL_RECEIVING && transfer->run && bl_transfer_next_round(transfer)) {
        transfer->created_at = transfer->run->worked_at = bl_now();
        compute(d, transfer);
        return false;
    }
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
