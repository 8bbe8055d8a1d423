#include "session/remote.h"

#include "base/interrupt.h"
#include "base/log.h"
#include "options/arguments.h"
#include "run/result_json.h"

#include <uv.h>

static const double PATIENCE = 3, REPEAT_SECONDS = 1;

bool bl_remote_open(bl_remote *remote, const bl_settings *settings, bl_error *error)
{
    *remote = (bl_remote){.peer = "channel daemon", .zmq = zmq_ctx_new()};
    return bl_route_from_settings(&remote->route, settings, error) &&
           bl_connection_open(&remote->control, remote->zmq, &remote->route, BL_CONTROL_PORT,
                              error);
}

bool bl_remote_open_fade(bl_remote *remote, const bl_route *route, bl_error *error)
{
    *remote = (bl_remote){.route = *route, .peer = "fade with --control", .zmq = zmq_ctx_new()};
    return bl_connection_open(&remote->control, remote->zmq, &remote->route, BL_CONTROL_PORT,
                              error);
}

void bl_remote_publish(bl_remote *remote, Beamlink__Envelope__BodyCase body, json_t *statistics)
{
    bl_message *answer;
    bl_connection_update(&remote->control);
    while ((answer = bl_message_receive(remote->control.socket, false))) {
        bl_log_once("the channel daemon does not publish these statistics; it may be of an earlier "
                    "release");
        bl_message_free(answer);
    }
    bl_document_send(remote->control.socket, NULL, 0, body, json_incref(statistics));
}

void bl_remote_close(bl_remote *remote)
{
    bl_connection_close(&remote->control);
    if (remote->zmq)
        zmq_ctx_term(remote->zmq);
}

static bool wait_for(void *socket, short events, double seconds)
{
    zmq_pollitem_t item = {.socket = socket, .events = events};
    return zmq_poll(&item, 1, (long)(1000 * seconds)) > 0;
}

/* Whether the message ends the wait with a failure. */
static bool is_failure(bl_remote *remote, const bl_message *message, uint64_t ticket,
                       bl_error *error)
{
    const bl_envelope *e = message->envelope;
    const bool refused =
        e && e->body_case == BL_BODY(REFUSAL) && (e->ticket == ticket || !e->ticket);
    if (e && !refused)
        return false;
    remote->cause = refused ? e->refusal->cause : BL_CAUSE(FAILURE);
    bl_error_set(error, "%s: %s", remote->route.address.text,
                 refused ? e->refusal->text : message->problem.text);
    return true;
}

/* The clocks of one request. */
typedef struct {
    double deadline, repeat_at, looked_at;
    double sending_seconds; /* that the request itself may take on a slow link */
    int losses;             /* of the connection, when the request was last sent */
} timing;

/* Neither a large answer that is on its way nor our own stall is the daemon's silence. A request
 * that went with a broken connection is not waited for. */
static void update_timing(timing *t, bl_connection *connection)
{
    enum { SHORT_MESSAGE = 200 };
    const double stalled = bl_stall_since(&t->looked_at), now = t->looked_at;
    t->deadline += stalled;
    if (bl_connection_update(connection) > SHORT_MESSAGE && !bl_interrupted) {
        t->deadline = BL_MAX(t->deadline, now + PATIENCE);
        t->repeat_at = t->repeat_at > 0 ? BL_MAX(t->repeat_at, now + REPEAT_SECONDS) : 0;
    }
    if (connection->losses != t->losses) {
        t->deadline = BL_MIN(t->deadline, now + PATIENCE);
        t->repeat_at = BL_MIN(t->repeat_at, now + REPEAT_SECONDS);
        t->losses = connection->losses;
    }
}

static void give_up(bl_remote *remote, bl_error *error)
{
    bl_connection_restart(&remote->control, error);
    bl_error_prefix(error, "no answer from a %s at %s", remote->peer, remote->route.address.text);
}

bl_message *bl_remote_ask(bl_remote *remote, bl_envelope *request,
                          Beamlink__Envelope__BodyCase expected, bl_error *error)
{
    void *socket = remote->control.socket;
    const bool stops = request->body_case == BL_BODY(STOP);
    if (!request->ticket)
        request->ticket = ++remote->last_ticket;
    bl_connection_update(&remote->control);
    const double patience_at_ctrl_c = 0.7; /* so that the program still ends within a second */
    timing t = {.deadline = bl_now() + (stops && bl_interrupted ? patience_at_ctrl_c : PATIENCE),
                .sending_seconds =
                    (double)beamlink__envelope__get_packed_size(request) / BL_SLOWEST_NETWORK,
                .losses = remote->control.losses};
    remote->was_silent = false;
    for (;;) {
        update_timing(&t, &remote->control);
        if (bl_now() >= t.deadline || (bl_interrupted && !stops))
            break;
        if (bl_now() >= t.repeat_at && bl_message_send(socket, NULL, request, NULL)) {
            t.deadline += t.repeat_at > 0 ? 0 : t.sending_seconds;
            t.repeat_at = bl_now() + REPEAT_SECONDS + t.sending_seconds;
        }
        wait_for(socket, bl_now() >= t.repeat_at ? ZMQ_POLLIN | ZMQ_POLLOUT : ZMQ_POLLIN, 0.05);
        bl_message *message = bl_message_receive(socket, false);
        if (!message)
            continue;
        const bool failed = is_failure(remote, message, request->ticket, error);
        if (!failed && message->envelope->ticket == request->ticket) {
            if (message->envelope->body_case == expected)
                return message;
            t.deadline = bl_now() + PATIENCE + 2 * t.sending_seconds; /* it is working on it */
        }
        bl_message_free(message);
        if (failed)
            return NULL;
    }
    remote->was_silent = true;
    if (bl_interrupted && !stops)
        bl_error_set(error, "interrupted");
    else
        give_up(remote, error);
    return NULL;
}

bl_message *bl_remote_ask_about(bl_remote *remote, Beamlink__Envelope__BodyCase verb,
                                const char *id, bl_error *error)
{
    Beamlink__Run run = BEAMLINK__RUN__INIT;
    bl_envelope *request = BL_ENVELOPE(0, FETCH, fetch, &run);
    run.run = (char *)id;
    request->body_case = verb;
    return bl_remote_ask(remote, request, BL_BODY(REPORT), error);
}

json_t *bl_remote_survey(bl_remote *remote, bl_error *error)
{
    Beamlink__Empty empty = BEAMLINK__EMPTY__INIT;
    bl_message *answer =
        bl_remote_ask(remote, BL_ENVELOPE(0, SURVEY, survey, &empty), BL_BODY(STATUS), error);
    json_t *status = answer ? bl_json_parse(answer->envelope->status->json, error) : NULL;
    bl_message_free(answer);
    return status;
}

void bl_choose_id(char id[BL_MAX_RUN_ID + 1])
{
    uint64_t random = 0;
    uv_random(NULL, NULL, &random, sizeof random, 0, NULL);
    snprintf(id, BL_MAX_RUN_ID + 1, "%012llx", (unsigned long long)(random >> 16));
}

int bl_remote_status(const bl_remote *remote)
{
    if (bl_interrupted)
        return BL_INTERRUPTED;
    const bool ours =
        remote->cause == BL_CAUSE(BAD_REQUEST) || remote->cause == BL_CAUSE(UNKNOWN_RUN);
    return ours && !remote->was_silent ? BL_BAD_INPUT : BL_FAILED;
}

void *bl_remote_subscribe(const bl_remote *remote, const char *id, bl_error *error)
{
    return bl_socket_subscribe(remote->zmq, &remote->route, bl_topic("run", id).bytes, error);
}

bl_message *bl_remote_listen(void *statistics, double seconds)
{
    bl_message *message =
        wait_for(statistics, ZMQ_POLLIN, seconds) ? bl_message_receive(statistics, true) : NULL;
    if (message && message->envelope && message->envelope->body_case == BL_BODY(REPORT))
        return message;
    bl_message_free(message);
    return NULL;
}

json_t *bl_report_read(const Beamlink__Report *report, bl_result *result, bl_error *error)
{
    json_t *json = bl_json_parse(report->json, error);
    *result = (bl_result){0};
    if (json && bl_result_from_json(result, json, error))
        return json;
    bl_error_prefix(error, "the daemon's report");
    json_decref(json);
    return NULL;
}
