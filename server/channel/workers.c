#include "channel/workers.h"

#include "base/log.h"
#include "base/text.h"
#include "net/revision.h"

#include <errno.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

const char *bl_role_name(Beamlink__Hello__Role role)
{
    return role == BL_ROLE(TRANSMITTER) ? "transmitter" : "receiver";
}

bl_worker *bl_workers_find(const bl_workers *workers, const bl_peer *peer)
{
    bl_worker *worker = workers->first;
    while (worker && !bl_peer_equals(&worker->hello->peer, peer))
        worker = worker->next;
    return worker;
}

bl_worker *bl_workers_admit(bl_workers *workers, bl_message *hello, uint64_t session)
{
    bl_worker **end = &workers->first;
    int count = 0;
    for (; *end; end = &(*end)->next)
        count++;
    bl_worker *worker = count < BL_MAX_WORKERS ? calloc(1, sizeof *worker) : NULL;
    if (!worker) {
        bl_log_sparingly("refused a worker: %d are attached", count);
        bl_message_refuse(workers->socket, &hello->peer, (bl_rejection){0, BL_CAUSE(NOT_NOW)},
                          "too many workers are attached");
        bl_message_free(hello);
        return NULL;
    }
    bl_samples_release(&hello->samples);
    *worker = (bl_worker){.hello = hello,
                          .session = session,
                          .heard_at = bl_now(),
                          .traffic.descriptor = hello->descriptor};
    *end = worker;
    bl_log_sparingly("a %s joined: %s", bl_role_name(bl_worker_hello(worker)->role),
                     bl_worker_hello(worker)->name);
    return worker;
}

void bl_workers_remove(bl_workers *workers, bl_worker *worker)
{
    bl_worker **place = &workers->first;
    while (*place != worker)
        place = &(*place)->next;
    *place = worker->next;
    while (worker->assignments)
        bl_worker_release(worker, worker->assignments, NAN);
    bl_message_free(worker->hello);
    free(worker);
}

static double held_bytes(const bl_worker *worker)
{
    size_t bytes = 0;
    for (const bl_assignment *a = worker->assignments; a; a = a->next)
        bytes += a->bytes;
    return (double)bytes;
}

/* A worker that has been passed over for its slow network gets another try now and then. */
double bl_worker_rate(const bl_worker *worker)
{
    const double forgotten_after = 20;
    const bool is_stale = !worker->assignments && bl_now() - worker->answered_at > forgotten_after;
    return worker->timed_seconds > 0 && !is_stale ? worker->timed_bytes / worker->timed_seconds : 0;
}

static double assumed_rate(const bl_worker *worker)
{
    const double rate = bl_worker_rate(worker);
    return rate > 0 ? rate : BL_SLOWEST_NETWORK;
}

bool bl_worker_assign(bl_worker *worker, bl_assignment assignment)
{
    if (bl_worker_rate(worker) == 0)
        worker->timed_bytes = worker->timed_seconds = 0;
    bl_assignment **end = &worker->assignments;
    while (*end)
        end = &(*end)->next;
    if (!(*end = malloc(sizeof **end)))
        return false;
    **end = assignment;
    worker->network_busy_until = fmax(worker->network_busy_until, assignment.sent_at) +
                                 (double)assignment.bytes / assumed_rate(worker);
    return true;
}

/* What is left of the time since the worker was last free, after its own work, went on the network.
 */
void bl_worker_release(bl_worker *worker, bl_assignment *assignment, double work_seconds)
{
    const double memory =
        0.7; /* the weight of the earlier batches, so the rate follows about three */
    const double least_seconds = 1e-5, now = bl_now();
    if (!isnan(work_seconds)) {
        const double interval = now - fmax(assignment->sent_at, worker->answered_at);
        worker->timed_bytes = memory * worker->timed_bytes + (double)assignment->bytes;
        worker->timed_seconds =
            memory * worker->timed_seconds + fmax(interval - work_seconds, least_seconds);
    }
    bl_assignment **place = &worker->assignments;
    while (*place != assignment)
        place = &(*place)->next;
    *place = assignment->next;
    free(assignment);
    worker->answered_at = now;
    worker->reserved_until = 0;
    worker->network_busy_until =
        fmin(worker->network_busy_until, now + held_bytes(worker) / assumed_rate(worker));
}

int bl_worker_held(const bl_worker *worker)
{
    int count = 0;
    for (const bl_assignment *a = worker->assignments; a; a = a->next)
        count++;
    return count;
}

bool bl_worker_is_late(const bl_worker *worker)
{
    const bl_assignment *a = worker->assignments;
    while (a && !a->is_late)
        a = a->next;
    return a;
}

/* A link may slow to a third of its measured rate, and even a fast one to 2 MB/s. */
double bl_worker_patience(const bl_worker *worker)
{
    const double least_seconds = 3, spare_seconds = 2, slowdown = 3, slow_rate = 2e6;
    const double sending = held_bytes(worker) / fmin(assumed_rate(worker) / slowdown, slow_rate);
    return least_seconds + fmax(sending - spare_seconds, 0);
}

bool bl_workers_welcome(const bl_workers *workers, bl_worker *worker)
{
    Beamlink__Welcome welcome = BEAMLINK__WELCOME__INIT;
    welcome.session = worker->session;
    welcome.patience = bl_worker_patience(worker);
    worker->told_at = bl_now();
    return bl_message_send(workers->socket, &worker->hello->peer,
                           BL_ENVELOPE(0, WELCOME, welcome, &welcome), NULL) ||
           errno != EHOSTUNREACH;
}

/* An option that is not in force has the value "none". */
static const char *value_of(const bl_shared_link *shared, const char *name)
{
    for (size_t i = 0; i < shared->wire.count; i++)
        if (bl_text_same_word(shared->wire.items[i].name, name))
            return shared->wire.items[i].value;
    return "none";
}

bool bl_worker_can_do(const bl_worker *worker, Beamlink__Hello__Role role,
                      const bl_shared_link *shared)
{
    const Beamlink__Hello *hello = bl_worker_hello(worker);
    bool can = hello->role == role && hello->revision >= bl_link_revision(&shared->link);
    for (size_t i = 0; i < hello->n_only; i++) {
        if (!can)
            break;
        const char *name = hello->only[i]->name, *value = value_of(shared, name);
        can = false;
        for (size_t k = 0; k < hello->n_only; k++)
            can |= bl_text_same_word(hello->only[k]->name, name) &&
                   strcasecmp(hello->only[k]->value, value) == 0;
    }
    return can;
}

int bl_workers_credit(const bl_workers *workers, const bl_shared_link *shared, const char **lack)
{
    int credit[2] = {0}, attached[2] = {0};
    for (const bl_worker *worker = workers->first; worker; worker = worker->next) {
        const bool receives = bl_worker_hello(worker)->role == BL_ROLE(RECEIVER);
        attached[receives]++;
        if (bl_worker_can_do(worker, bl_worker_hello(worker)->role, shared))
            credit[receives] += (int)bl_worker_hello(worker)->credit;
    }
    *lack = !attached[0] && !attached[1] ? "no transmitter and no receiver is attached"
            : !attached[0]               ? "no transmitter is attached; start beamlink-tx"
            : !attached[1]               ? "no receiver is attached; start beamlink-rx"
            : !credit[0]
                ? "no transmitter that is attached can do this link; is it of an older release?"
            : !credit[1]
                ? "no receiver that is attached can do this link; is it of an older release?"
                : NULL;
    /* A slow stage needs its own credit, and the other stages need a little to keep it fed. */
    return *lack ? 0 : BL_MAX(credit[0], credit[1]) + BL_MIN(BL_MIN(credit[0], credit[1]), 4);
}

double bl_workers_best_rate(const bl_workers *workers, Beamlink__Hello__Role role,
                            const bl_shared_link *shared)
{
    double best = 0;
    for (const bl_worker *w = workers->first; w; w = w->next)
        if (bl_worker_can_do(w, role, shared) && !bl_worker_is_late(w))
            best = fmax(best, bl_worker_rate(w));
    return best;
}

json_t *bl_workers_to_json(const bl_workers *workers)
{
    json_t *list = json_array();
    for (const bl_worker *w = workers->first; w; w = w->next)
        json_array_append_new(
            list,
            json_pack("{ss ss si si sI sb}", "role", bl_role_name(bl_worker_hello(w)->role), "name",
                      bl_worker_hello(w)->name, "credit", (int)bl_worker_hello(w)->credit,
                      "batches_held", bl_worker_held(w), "frames_done", (json_int_t)w->frames_done,
                      "late", bl_worker_is_late(w)));
    return list;
}
