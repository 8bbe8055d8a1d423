#include "channel/control.h"

#include "base/log.h"
#include "channel/emulator.h"
#include "channel/runs.h"
#include "link/replay.h"
#include "net/envelope.h"
#include "net/report.h"

#include <jansson.h>
#include <string.h>

enum { MOST_CARRIES = 8 };

void bl_control_send_status(const bl_dispatch *dispatch, void *socket, const bl_peer *peer,
                            uint64_t ticket)
{
    bl_document_send(socket, peer, ticket, BL_BODY(STATUS),
                     json_pack("{ss so so}", "version", BL_VERSION, "workers",
                               bl_workers_to_json(&dispatch->workers), "runs",
                               bl_runs_to_json(&dispatch->runs)));
}

/* Takes the request over if it returns true. */
static bool report(bl_dispatch *d, bl_message *request)
{
    const bl_envelope *e = request->envelope;
    const bool starts = e->body_case == BL_BODY(START);
    bl_run *run = bl_runs_find(&d->runs, starts ? e->start->run : e->fetch->run);
    if (!run && !starts) {
        request->rejection.cause = BL_CAUSE(UNKNOWN_RUN);
        return bl_fail(&request->problem, "there is no run %s; `beamlink status` lists them",
                       e->fetch->run);
    }
    if (!run &&
        !(run = bl_runs_start(&d->runs, e->start, &request->rejection.cause, &request->problem)))
        return false;
    if (bl_run_is_running(run))
        bl_workers_credit(&d->workers, run->shared, &run->lack);
    if (bl_run_is_running(run) && e->body_case == BL_BODY(STOP))
        bl_steps_end_run(d, run, BL_STATE(STOPPED), NULL);
    bl_runs_answer(&d->runs, run, request);
    return true;
}

/* A client repeats its request while it waits, which also shows that it is still there. */
static bool is_repeat(bl_dispatch *d, const bl_message *request, int *carries)
{
    for (bl_transfer *transfer = d->transfers; transfer; transfer = transfer->next) {
        *carries += transfer->carry != NULL;
        if (!transfer->carry || transfer->carry->envelope->ticket != request->envelope->ticket ||
            !bl_peer_equals(&transfer->carry->peer, &request->peer))
            continue;
        Beamlink__Welcome welcome = BEAMLINK__WELCOME__INIT;
        const char *lack;
        transfer->asked_at = bl_now();
        if (bl_workers_credit(&d->workers, transfer->buffers.shared, &lack))
            bl_message_send(d->runs.control, &request->peer,
                            BL_ENVELOPE(request->envelope->ticket, WELCOME, welcome, &welcome),
                            NULL);
        else
            bl_message_refuse(d->runs.control, &request->peer,
                              (bl_rejection){request->envelope->ticket, BL_CAUSE(NOT_NOW)}, lack);
        return true;
    }
    return false;
}

static bool start_carry(bl_dispatch *d, bl_message *request, int carries)
{
    const Beamlink__Work *work = request->envelope->carry->work;
    bl_error *error = &request->problem;
    bl_config config;
    bl_choice choice;
    bl_batch batch;
    if (!bl_config_from_wire(&config, work->settings, work->n_settings, error) ||
        !bl_choice_from_wire(work, &config.link, &choice, error))
        return false;
    const bl_link chosen = bl_link_with_choice(&config.link, choice);
    if (!bl_batch_from_wire(work, &chosen, &batch, error) ||
        !bl_check_complex("the channel matrices", work->matrices.data, work->matrices.len,
                          bl_batch_recorded_range(&config.link, batch).count *
                              bl_recorded_entries(&config.link.channel),
                          error))
        return false;
    request->rejection.cause = BL_CAUSE(NOT_NOW);
    if (carries >= MOST_CARRIES)
        return bl_fail(error, "%d clients' batches are under way, which is the limit", carries);
    bl_shared_link *shared = bl_shared_link_create(&config, work->matrices, error);
    if (!shared)
        return false;
    const char *lack;
    shared->recording_start = bl_batch_recorded_range(&config.link, batch).first;
    const bool started = bl_workers_credit(&d->workers, shared, &lack) &&
                         bl_steps_carry(d, shared, choice, batch, request);
    bl_shared_link_release(shared);
    return started || bl_fail(error, "%s", lack ? lack : "out of memory");
}

/* The statistics of a tunnel or of a network, which the daemon passes on to the live page. */
static bool publish(bl_dispatch *d, const bl_envelope *envelope, bl_error *error)
{
    enum { LONGEST_OF_TUNNEL = 4096, LONGEST_OF_NETWORK = 1 << 19 };
    const bool is_tunnel = envelope->body_case == BL_BODY(TUNNEL);
    const char *kind = is_tunnel ? "tunnel" : "network";
    const char *text = (is_tunnel ? envelope->tunnel : envelope->network)->json;
    const size_t longest = is_tunnel ? LONGEST_OF_TUNNEL : LONGEST_OF_NETWORK;
    json_t *statistics = strlen(text) <= longest ? json_loads(text, 0, NULL) : NULL;
    const char *id = json_string_value(json_object_get(statistics, "id"));
    if (!id || !bl_is_run_id(id)) {
        json_decref(statistics);
        return bl_fail(
            error,
            "a %s's statistics are a JSON object of up to %zu bytes, with an id like a run's", kind,
            longest);
    }
    const bl_peer topic = bl_topic(kind, id);
    bl_document_send(d->runs.statistics, &topic, 0, envelope->body_case, statistics);
    return true;
}

void bl_control_hear(bl_dispatch *dispatch, bl_message *message)
{
    bool ok = false;
    int carries = 0;
    switch (message->envelope ? message->envelope->body_case : BEAMLINK__ENVELOPE__BODY__NOT_SET) {
    case BL_BODY(START):
    case BL_BODY(FETCH):
    case BL_BODY(STOP):
        if (report(dispatch, message))
            return;
        break;
    case BL_BODY(SURVEY):
        bl_control_send_status(dispatch, dispatch->runs.control, &message->peer,
                               message->envelope->ticket);
        ok = true;
        break;
    case BL_BODY(TUNNEL):
    case BL_BODY(NETWORK):
        ok = publish(dispatch, message->envelope, &message->problem);
        break;
    case BL_BODY(STEER):
        bl_error_set(&message->problem,
                     "this is a channel daemon, and not the control socket of a fade");
        break;
    case BL_BODY(CARRY):
        ok = is_repeat(dispatch, message, &carries);
        if (!ok && start_carry(dispatch, message, carries))
            return;
        break;
    case BEAMLINK__ENVELOPE__BODY__NOT_SET:
        break;
    default:
        bl_error_set(&message->problem,
                     "this is the clients' port; workers connect two ports higher");
    }
    if (!ok) {
        bl_log_sparingly("refused a request: %s", message->problem.text);
        bl_message_refuse(dispatch->runs.control, &message->peer, message->rejection,
                          message->problem.text);
    }
    bl_message_free(message);
}
