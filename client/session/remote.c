#include "session/remote.h"

#include "base/log.h"
#include "options/arguments.h"
#include "run/format.h"
#include "session/interrupt.h"

static const double PATIENCE = 3, REPEAT_SECONDS = 1, SLOW_NETWORK = 2e6; /* bytes a second */

bool bl_remote_open(bl_remote *remote, const bl_settings *settings, bl_error *error)
{
    *remote = (bl_remote){.zmq = zmq_ctx_new()};
    return bl_route_from_settings(&remote->route, settings, error) &&
           (remote->control =
                bl_socket_connect(remote->zmq, ZMQ_DEALER, &remote->route, BL_CONTROL_PORT, error));
}

void bl_remote_close(bl_remote *remote)
{
    if (remote->control)
        zmq_close(remote->control);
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

bl_message *bl_remote_ask(bl_remote *remote, bl_envelope *request,
                          Beamlink__Envelope__BodyCase expected, bl_error *error)
{
    if (!request->ticket)
        request->ticket = ++remote->last_ticket;
    const bool stops = request->body_case == BL_BODY(STOP);
    const double slack = (double)beamlink__envelope__get_packed_size(request) / SLOW_NETWORK;
    double deadline = bl_now() + (stops && bl_interrupted ? 0.7 : PATIENCE), repeat_at = 0;
    remote->was_silent = false;
    while (bl_now() < deadline && (stops || !bl_interrupted)) {
        if (bl_now() >= repeat_at && bl_message_send(remote->control, NULL, request, NULL)) {
            deadline += repeat_at > 0 ? 0 : slack;
            repeat_at = bl_now() + REPEAT_SECONDS + slack;
        }
        wait_for(remote->control, bl_now() >= repeat_at ? ZMQ_POLLIN | ZMQ_POLLOUT : ZMQ_POLLIN,
                 0.05);
        bl_message *message = bl_message_receive(remote->control, false);
        if (!message)
            continue;
        const bool failed = is_failure(remote, message, request->ticket, error);
        if (!failed && message->envelope->ticket == request->ticket) {
            if (message->envelope->body_case == expected)
                return message;
            deadline = bl_now() + PATIENCE + slack; /* it is working on it */
        }
        bl_message_free(message);
        if (failed)
            return NULL;
    }
    remote->was_silent = true;
    if (bl_interrupted && !stops) {
        bl_error_set(error, "interrupted");
        return NULL;
    }
    bl_socket_reconnect(remote->control, &remote->route, BL_CONTROL_PORT);
    bl_error_set(error, "no answer from a channel daemon at %s: %s", remote->route.address.text,
                 bl_route_advice(&remote->route));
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
    const bl_peer topic = bl_topic("run", id);
    void *socket =
        bl_socket_connect(remote->zmq, ZMQ_SUB, &remote->route, BL_STATISTICS_PORT, error);
    if (socket)
        zmq_setsockopt(socket, ZMQ_SUBSCRIBE, topic.bytes, topic.size);
    return socket;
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
