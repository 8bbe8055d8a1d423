/* The transmitters and receivers that are attached. */
#pragma once

#include "channel/emulator.h"

enum { BL_MAX_WORKERS = 1024 };

typedef struct bl_worker {
    bl_message *hello; /* its first */
    uint64_t session;
    int held; /* batches that it has not answered */
    size_t held_bytes;
    bool is_reserved; /* for one batch that must be alone */
    uint64_t frames_done;
    double heard_at, told_at;
    struct bl_worker *next;
} bl_worker;

typedef struct {
    void *socket;
    bl_worker *workers;
} bl_roster;

static inline Beamlink__Hello__Role bl_worker_role(const bl_worker *worker)
{
    return worker->hello->envelope->hello->role;
}

static inline const char *bl_worker_name(const bl_worker *worker)
{
    return worker->hello->envelope->hello->name;
}

static inline int bl_worker_credit(const bl_worker *worker)
{
    return (int)worker->hello->envelope->hello->credit;
}

const char *bl_role_name(Beamlink__Hello__Role role);

bl_worker *bl_roster_find(const bl_roster *roster, const bl_peer *peer);

/* Takes the message over. NULL if there is no room. */
bl_worker *bl_roster_admit(bl_roster *roster, bl_message *hello, uint64_t session);
void bl_roster_remove(bl_roster *roster, bl_worker *worker);

/* False if the worker has gone. */
bool bl_roster_welcome(const bl_roster *roster, bl_worker *worker);

/* Seconds of silence to allow: a heartbeat may be stuck behind samples. */
double bl_worker_patience(const bl_worker *worker);

bool bl_worker_can_do(const bl_worker *worker, Beamlink__Hello__Role role, const bl_course *course);

/* The credit of all who can do the course, or 0 if a role is missing; `lack` then says which. */
int bl_roster_credit(const bl_roster *roster, const bl_course *course, const char **lack);

json_t *bl_roster_to_json(const bl_roster *roster);
