/* The transmitters and receivers that are attached, what each holds, and how fast its network is.
 */
#pragma once

#include "channel/emulator.h"
#include "net/connection.h"

#include <jansson.h>

enum { BL_MAX_WORKERS = 1024 };

/* After this long, a worker that shares its time no longer makes other runs wait for a batch. */
#define BL_SLOW_BATCH_SECONDS 0.5

/* One step of a transfer, given to one worker and not answered yet. */
typedef struct bl_assignment {
    struct bl_transfer *transfer; /* NULL once it is cancelled */
    uint64_t ticket, owner;
    size_t bytes;
    double sent_at;
    bool is_late; /* another worker got it later, and answered first */
    struct bl_assignment *next;
} bl_assignment;

typedef struct bl_worker {
    bl_message *hello; /* its first */
    uint64_t session;
    bl_assignment *assignments; /* oldest first */
    double reserved_until;      /* for one batch that must be alone */
    uint64_t frames_done;
    double heard_at, told_at, answered_at;
    bl_traffic traffic;
    double timed_bytes, timed_seconds; /* of recent batches on the network; both 0 at first */
    double network_busy_until;         /* a guess, from what it has been sent */
    struct bl_worker *next;
} bl_worker;

typedef struct {
    void *socket;
    bl_worker *first;
} bl_workers;

/* What the worker said of itself when it joined. */
static inline const Beamlink__Hello *bl_worker_hello(const bl_worker *worker)
{
    return worker->hello->envelope->hello;
}

/* "transmitter" or "receiver". */
const char *bl_role_name(Beamlink__Hello__Role role);

/* Returns the worker on this connection, or NULL if there is none. */
bl_worker *bl_workers_find(const bl_workers *workers, const bl_peer *peer);

/* Adds a worker that has said hello, and takes the message over. Returns NULL if there is no room.
 */
bl_worker *bl_workers_admit(bl_workers *workers, bl_message *hello, uint64_t session);

/* Forgets a worker, and frees it. */
void bl_workers_remove(bl_workers *workers, bl_worker *worker);

/* Sends the worker a welcome, which is also the daemon's sign of life. Returns false if the worker
 * has gone. */
bool bl_workers_welcome(const bl_workers *workers, bl_worker *worker);

/* Adds a copy to what the worker holds. False if out of memory. */
bool bl_worker_assign(bl_worker *worker, bl_assignment assignment);

/* Frees the assignment. `work_seconds` is NaN unless the worker has done it. */
void bl_worker_release(bl_worker *worker, bl_assignment *assignment, double work_seconds);

/* How many assignments the worker has not answered yet. */
int bl_worker_held(const bl_worker *worker);

/* Whether it still owes an answer that another worker has given. */
bool bl_worker_is_late(const bl_worker *worker);

/* The bytes a second that the worker's network carries, or 0 until that has been measured. */
double bl_worker_rate(const bl_worker *worker);

/* Seconds of silence to allow: a heartbeat may be stuck behind samples. */
double bl_worker_patience(const bl_worker *worker);

/* Whether the worker has this role, a late enough revision, and no restriction against the link. */
bool bl_worker_can_do(const bl_worker *worker, Beamlink__Hello__Role role,
                      const bl_shared_link *shared);

/* The credit of all who can do the link, or 0 if a role is missing; `lack` then says which. */
int bl_workers_credit(const bl_workers *workers, const bl_shared_link *shared, const char **lack);

/* The rate of the fastest who can do this step of the link, or 0 if none has been measured. */
double bl_workers_best_rate(const bl_workers *workers, Beamlink__Hello__Role role,
                            const bl_shared_link *shared);

/* Returns an array that describes each worker, for the caller to release. */
json_t *bl_workers_to_json(const bl_workers *workers);
