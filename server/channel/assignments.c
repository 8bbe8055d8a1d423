#include "channel/assignments.h"

#include "base/log.h"
#include "base/text.h"
#include "net/revision.h"

#include <math.h>

/* A batch under suspicion goes to a worker alone for a while, so that its failures are its own. */
enum { SUSPECT_FAILURES = 2 };
static const double ALONE_SECONDS = 3;
/* Between two signs of life to a worker that holds batches, and to one that does not. */
static const double PING_SECONDS = 0.2, IDLE_PING_SECONDS = 1;
/* A batch is overdue after this long, or after so many times its run's usual answer if that is
 * more. */
static const double LEAST_OVERDUE_SECONDS = 2, OVERDUE_FACTOR = 4;
/* A run's usual answer time follows a longer one at once, and otherwise falls by this factor. */
static const double USUAL_DECAY = 0.9;
/* A worker gets no more while its network is behind by this long. */
static const double QUEUED_SECONDS = 1;
/* A worker is too slow for large batches if the best one's network is so many times as fast. */
static const double SLOWER_FACTOR = 4;

/* How well a worker suits a transfer. It gets the transfer only if none of a better rank could. */
typedef enum { SUITED, TOO_SLOW, HAS_FAILED_IT, LATE, ROUNDS_DIFFERENTLY } worker_rank;

static const char *role_of(const bl_worker *worker)
{
    return bl_role_name(bl_worker_hello(worker)->role);
}

/* Returns the transfer, or NULL if it was cancelled. */
static bl_transfer *take_back(bl_worker *worker, bl_assignment *assignment, double work_seconds)
{
    bl_transfer *transfer = assignment->transfer;
    if (transfer && !--transfer->holders)
        transfer->waiting_since = bl_now();
    bl_worker_release(worker, assignment, work_seconds);
    return transfer;
}

/* A closed connection may be a batch's doing. Silence is the network's, or the machine's. */
static void lose_worker(bl_dispatch *d, bl_worker *worker, bool fell_silent)
{
    bl_log_sparingly("a %s %s, holding %d batches: %s", role_of(worker),
                     fell_silent ? "fell silent" : "left", bl_worker_held(worker),
                     bl_worker_hello(worker)->name);
    while (worker->assignments) {
        bl_transfer *transfer = take_back(worker, worker->assignments, NAN);
        if (transfer && !fell_silent)
            bl_steps_count_failure(d, transfer, "the worker died");
    }
    bl_workers_remove(&d->workers, worker);
}

/* Takes the message over if it returns true. */
static bool take_answer(bl_dispatch *d, bl_worker *worker, bl_assignment *assignment,
                        bl_message *message)
{
    const bl_envelope *e = message->envelope;
    const bool is_done = e && e->body_case == BL_BODY(DONE);
    const double held_for = bl_now() - assignment->sent_at;
    bl_transfer *transfer = take_back(worker, assignment, is_done ? e->done->seconds : NAN);
    if (!transfer)
        return false;
    if (e && !is_done)
        bl_error_set(&message->problem, "%s",
                     e->body_case == BL_BODY(REFUSAL) ? e->refusal->text : "not an answer");
    if (!is_done || (transfer->step == BL_RECEIVING &&
                     !bl_transfer_take_results(transfer, e->done, &message->problem))) {
        bl_log_sparingly("a %s failed a batch: %s", role_of(worker), message->problem.text);
        bl_steps_count_failure(d, transfer, message->problem.text);
        return false;
    }
    bl_steps_cancel(d, transfer, e->ticket);
    worker->frames_done += (uint64_t)transfer->buffers.batch.frames;
    if (transfer->run) {
        double *usual = &transfer->run->answer_seconds[transfer->step == BL_RECEIVING];
        *usual = fmax(held_for, USUAL_DECAY * *usual);
    }
    return bl_steps_take_answer(d, transfer, message);
}

void bl_assignments_hear(bl_dispatch *d, bl_message *message)
{
    const bl_envelope *e = message->envelope;
    bl_worker *worker = bl_workers_find(&d->workers, &message->peer);
    bl_assignment *assignment = worker ? worker->assignments : NULL;
    while (assignment && assignment->ticket != message->rejection.ticket)
        assignment = assignment->next;
    if (worker)
        worker->heard_at = bl_now();
    if (assignment) {
        if (take_answer(d, worker, assignment, message))
            return;
    } else if (!e) {
        bl_log_sparingly("refused a worker's message: %s", message->problem.text);
        bl_message_refuse(d->workers.socket, &message->peer, message->rejection,
                          message->problem.text);
    } else if (e->body_case != BL_BODY(HELLO)) {
        bl_log_sparingly("dropped a stale or unasked-for message on the workers' port");
    } else if (worker) {
        bl_workers_welcome(&d->workers, worker);
    } else {
        worker = bl_workers_admit(&d->workers, message, ++d->next_number);
        if (worker)
            bl_workers_welcome(&d->workers, worker);
        return;
    }
    bl_message_free(message);
}

static bool holds(const bl_worker *worker, const bl_transfer *transfer)
{
    const bl_assignment *a = worker->assignments;
    while (a && a->transfer != transfer)
        a = a->next;
    return a;
}

static bool must_be_alone(const bl_transfer *transfer, double now)
{
    return transfer->failures >= SUSPECT_FAILURES && !transfer->holders &&
           now - transfer->waiting_since < ALONE_SECONDS;
}

/* The share of the worker's credit that is in use, as this transfer sees it. 1 or more is full. */
static double load(const bl_worker *worker, const bl_transfer *transfer, double now)
{
    const Beamlink__Hello *hello = bl_worker_hello(worker);
    int counted = 0;
    for (const bl_assignment *a = worker->assignments; a; a = a->next)
        counted += !hello->shares_time || a->owner == transfer->owner ||
                   now - a->sent_at < BL_SLOW_BATCH_SECONDS;
    const bool is_closed = now < worker->reserved_until ||
                           worker->network_busy_until - now > QUEUED_SECONDS ||
                           (counted && must_be_alone(transfer, now));
    return is_closed ? 1 : (double)counted / hello->credit;
}

static worker_rank rank(const bl_worker *worker, const bl_transfer *transfer, double best_rate)
{
    const double rate = bl_worker_rate(worker);
    const bool is_too_slow = rate > 0 && SLOWER_FACTOR * rate < best_rate &&
                             (double)bl_transfer_bytes(transfer) > rate * LEAST_OVERDUE_SECONDS;
    const bool has_failed_it = transfer->failures && worker->session == transfer->last_session;
    /* Full metrics round differently, so the counts would depend on who got which batch. */
    const bool rounds_differently = transfer->step == BL_RECEIVING &&
                                    transfer->buffers.shared->is_lazy &&
                                    bl_worker_hello(worker)->revision < BL_LAZY_REVISION;
    if (rounds_differently)
        return ROUNDS_DIFFERENTLY;
    if (bl_worker_is_late(worker))
        return LATE;
    if (has_failed_it)
        return HAS_FAILED_IT;
    return is_too_slow ? TOO_SLOW : SUITED;
}

/* The least loaded of the best rank, or NULL if those are all full. */
static bl_worker *choose_worker(const bl_dispatch *d, const bl_transfer *transfer, double now)
{
    const Beamlink__Hello__Role role = bl_transfer_role(transfer);
    const double best_rate = bl_workers_best_rate(&d->workers, role, transfer->buffers.shared);
    bl_worker *best = NULL;
    double least = INFINITY;
    for (bl_worker *w = d->workers.first; w; w = w->next) {
        if (!bl_worker_can_do(w, role, transfer->buffers.shared))
            continue;
        /* A holder is as good as late, and cannot take it again. */
        const bool is_holder = holds(w, transfer);
        const double used = is_holder ? 1 : fmin(load(w, transfer, now), 1);
        const double cost =
            2 * BL_MAX(rank(w, transfer, best_rate), is_holder ? LATE : SUITED) + used;
        if (cost < least) {
            least = cost;
            best = used < 1 ? w : NULL;
        }
    }
    return best;
}

/* Each further worker waits twice as long, in case the batch is merely slow. */
static bool is_overdue(const bl_transfer *transfer, double now)
{
    const bl_run *run = transfer->run;
    const double usual = run ? run->answer_seconds[transfer->step == BL_RECEIVING] : 0;
    return now - transfer->assigned_at >
           ldexp(fmax(LEAST_OVERDUE_SECONDS, OVERDUE_FACTOR * usual), transfer->holders - 1);
}

static void assign(bl_dispatch *d, bl_transfer *transfer, bl_worker *worker, double now)
{
    const double patience = bl_worker_patience(worker);
    const uint64_t ticket = ++d->next_number;
    if (!bl_worker_assign(worker, (bl_assignment){.transfer = transfer,
                                                  .ticket = ticket,
                                                  .owner = transfer->owner,
                                                  .bytes = bl_transfer_bytes(transfer),
                                                  .sent_at = now}))
        return;
    if (must_be_alone(transfer, now))
        worker->reserved_until = now + ALONE_SECONDS;
    transfer->holders++;
    transfer->assigned_at = now;
    transfer->last_session = worker->session;
    if (bl_worker_patience(worker) > patience)
        bl_workers_welcome(&d->workers, worker);
    if (bl_transfer_send(transfer, ticket, d->workers.socket, &worker->hello->peer))
        return;
    bl_assignment *unsent = worker->assignments;
    while (unsent->next)
        unsent = unsent->next;
    take_back(worker, unsent, NAN);
    lose_worker(d, worker, false);
}

void bl_assignments_hand_out(bl_dispatch *d)
{
    const double now = bl_now();
    bool draining[2] = {false}; /* a suspect is waiting for an idle worker of this role */
    for (bl_transfer *t = d->transfers; t; t = t->next) {
        const bool receiving = t->step == BL_RECEIVING;
        if (!bl_transfer_is_for_workers(t) || !bl_transfer_is_wanted(t) || draining[receiving] ||
            (t->holders && !is_overdue(t, now)))
            continue;
        bl_worker *worker = choose_worker(d, t, now);
        draining[receiving] = !worker && must_be_alone(t, now);
        if (worker)
            assign(d, t, worker, now);
    }
}

void bl_assignments_check_workers(bl_dispatch *d, double stalled)
{
    const double now = bl_now();
    for (bl_worker *worker = d->workers.first, *next; worker; worker = next) {
        next = worker->next;
        worker->heard_at =
            bl_traffic_arrivals(&worker->traffic) ? now : fmin(worker->heard_at + stalled, now);
        for (bl_assignment *a = worker->assignments; a; a = a->next)
            a->sent_at = fmin(a->sent_at + stalled, now);
        /* A send is how ZeroMQ tells of a closed connection, well before the silence would. */
        const double interval = worker->assignments ? PING_SECONDS : IDLE_PING_SECONDS;
        if (now - worker->heard_at > bl_worker_patience(worker))
            lose_worker(d, worker, true);
        else if (now - worker->told_at > interval && !bl_workers_welcome(&d->workers, worker))
            lose_worker(d, worker, false);
    }
}

void bl_assignments_describe(const bl_dispatch *d, const bl_transfer *transfer, char *text,
                             size_t size)
{
    const char *role = bl_role_name(bl_transfer_role(transfer));
    const bl_worker *holder = d->workers.first;
    while (holder && !holds(holder, transfer))
        holder = holder->next;
    if (holder)
        snprintf(text, size, "a batch is taking long on the %s %s", role,
                 bl_worker_hello(holder)->name);
    else if (bl_transfer_is_for_workers(transfer))
        snprintf(text, size, "every %s is busy with earlier batches", role);
    else
        snprintf(text, size, "the channel daemon is still computing");
}
