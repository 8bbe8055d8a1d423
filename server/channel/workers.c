#include "channel/roster.h"

#include "base/log.h"
#include "base/text.h"

#include <errno.h>
#include <stdlib.h>
#include <strings.h>

const char *bl_role_name(Beamlink__Hello__Role role)
{
    return role == BL_ROLE(TRANSMITTER) ? "transmitter" : "receiver";
}

bl_worker *bl_roster_find(const bl_roster *roster, const bl_peer *peer)
{
    bl_worker *worker = roster->workers;
    while (worker && !bl_peer_equals(&worker->hello->peer, peer))
        worker = worker->next;
    return worker;
}

bl_worker *bl_roster_admit(bl_roster *roster, bl_message *hello, uint64_t session)
{
    bl_worker **end = &roster->workers;
    int count = 0;
    for (; *end; end = &(*end)->next)
        count++;
    bl_worker *worker = count < BL_MAX_WORKERS ? calloc(1, sizeof *worker) : NULL;
    if (!worker) {
        bl_log_sparingly("refused a worker: %d are attached", count);
        bl_message_refuse(roster->socket, &hello->peer, (bl_rejection){0, BL_CAUSE(NOT_NOW)},
                          "too many workers are attached");
        bl_message_free(hello);
        return NULL;
    }
    bl_samples_release(&hello->samples);
    *worker = (bl_worker){.hello = hello, .session = session, .heard_at = bl_now()};
    *end = worker;
    bl_log_sparingly("a %s joined: %s", bl_role_name(bl_worker_role(worker)),
                     bl_worker_name(worker));
    return worker;
}

void bl_roster_remove(bl_roster *roster, bl_worker *worker)
{
    bl_worker **place = &roster->workers;
    while (*place != worker)
        place = &(*place)->next;
    *place = worker->next;
    bl_message_free(worker->hello);
    free(worker);
}

double bl_worker_patience(const bl_worker *worker)
{
    const double slow_network = 2e6; /* bytes a second */
    return 3 + BL_MAX((double)worker->held_bytes / slow_network - 2, 0);
}

bool bl_roster_welcome(const bl_roster *roster, bl_worker *worker)
{
    Beamlink__Welcome welcome = BEAMLINK__WELCOME__INIT;
    welcome.session = worker->session;
    welcome.patience = bl_worker_patience(worker);
    worker->told_at = bl_now();
    return bl_message_send(roster->socket, &worker->hello->peer,
                           BL_ENVELOPE(0, WELCOME, welcome, &welcome), NULL) ||
           errno != EHOSTUNREACH;
}

/* An option that is not in force has the value "none". */
static const char *value_of(const bl_course *course, const char *name)
{
    for (size_t i = 0; i < course->wire.count; i++)
        if (bl_text_same_word(course->wire.items[i].name, name))
            return course->wire.items[i].value;
    return "none";
}

bool bl_worker_can_do(const bl_worker *worker, Beamlink__Hello__Role role, const bl_course *course)
{
    const Beamlink__Hello *hello = worker->hello->envelope->hello;
    bool can = hello->role == role;
    for (size_t i = 0; can && i < hello->n_only; i++) {
        const char *name = hello->only[i]->name, *value = value_of(course, name);
        can = false;
        for (size_t k = 0; k < hello->n_only; k++)
            can |= bl_text_same_word(hello->only[k]->name, name) &&
                   strcasecmp(hello->only[k]->value, value) == 0;
    }
    return can;
}

int bl_roster_credit(const bl_roster *roster, const bl_course *course, const char **lack)
{
    int credit[2] = {0}, attached[2] = {0};
    for (const bl_worker *worker = roster->workers; worker; worker = worker->next) {
        const bool receives = bl_worker_role(worker) == BL_ROLE(RECEIVER);
        attached[receives]++;
        if (bl_worker_can_do(worker, bl_worker_role(worker), course))
            credit[receives] += bl_worker_credit(worker);
    }
    *lack = !attached[0] && !attached[1] ? "no transmitter and no receiver is attached"
            : !attached[0]               ? "no transmitter is attached; start beamlink-tx"
            : !attached[1]               ? "no receiver is attached; start beamlink-rx"
            : !credit[0]                 ? "no transmitter that is attached can do this link"
            : !credit[1]                 ? "no receiver that is attached can do this link"
                                         : NULL;
    /* A slow stage needs its own credit, and the other stages need a little to keep it fed. */
    return *lack ? 0 : BL_MAX(credit[0], credit[1]) + BL_MIN(BL_MIN(credit[0], credit[1]), 4);
}

json_t *bl_roster_to_json(const bl_roster *roster)
{
    json_t *list = json_array();
    for (const bl_worker *w = roster->workers; w; w = w->next)
        json_array_append_new(
            list, json_pack("{ss ss si si sI}", "role", bl_role_name(bl_worker_role(w)), "name",
                            bl_worker_name(w), "credit", bl_worker_credit(w), "batches_held",
                            w->held, "frames_done", (json_int_t)w->frames_done));
    return list;
}
