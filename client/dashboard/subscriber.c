#include "dashboard/subscriber.h"

#include "base/log.h"
#include "curves/curve_set.h"
#include "net/message.h"
#include "run/curves.h"

#include <string.h>

bool bl_subscriber_open(bl_subscriber *subscriber, void *zmq, bl_error *error)
{
    subscriber->status = json_pack("{sb s[] s[]}", "connected", false, "workers", "runs");
    subscriber->reports = json_object();
    subscriber->heard_at = bl_now();
    subscriber->statistics = bl_socket_subscribe(zmq, &subscriber->route, "", error);
    return subscriber->statistics && bl_connection_open(&subscriber->control, zmq,
                                                        &subscriber->route, BL_CONTROL_PORT, error);
}

void bl_subscriber_close(bl_subscriber *subscriber)
{
    json_decref(subscriber->status);
    json_decref(subscriber->reports);
}

/* Keeps just the listed runs, and fetches those whose reports were missed. */
static void take_status(bl_subscriber *subscriber, json_t *status)
{
    const json_t *runs = json_object_get(status, "runs");
    json_t *kept = json_object();
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *summary = json_array_get(runs, i);
        Beamlink__Run run = BEAMLINK__RUN__INIT;
        run.run = (char *)bl_string(summary, "id");
        json_t *report = json_object_get(subscriber->reports, run.run);
        json_object_set(kept, run.run, report);
        if (strcmp(bl_string(report, "state"), bl_string(summary, "state")) != 0)
            bl_message_send(subscriber->control.socket, NULL, BL_ENVELOPE(1, FETCH, fetch, &run),
                            NULL);
    }
    json_object_set_new(status, "connected", json_true());
    json_decref(subscriber->reports);
    json_decref(subscriber->status);
    subscriber->reports = kept;
    subscriber->status = json_incref(status);
    subscriber->announce(subscriber->context, "status", status);
}

/* A step of a search takes the place of those before it. */
static void keep_report(bl_subscriber *subscriber, const char *id, json_t *report)
{
    const char *search = bl_string(report, "search_id"), *other_id;
    json_t *other;
    void *next;
    json_object_foreach_safe (subscriber->reports, next, other_id, other)
        if (*search && strcmp(bl_string(other, "search_id"), search) == 0 &&
            bl_number(other, "created") < bl_number(report, "created"))
            json_object_del(subscriber->reports, other_id);
    json_object_set(subscriber->reports, id, report);
}

/* What the page calls such a message, or NULL if it is none for the page. */
static const char *event_of(Beamlink__Envelope__BodyCase body)
{
    switch (body) {
    case BL_BODY(REPORT):
        return "run";
    case BL_BODY(STATUS):
        return "status";
    case BL_BODY(SIGNAL):
        return "signal";
    case BL_BODY(TUNNEL):
        return "tunnel";
    case BL_BODY(NETWORK):
        return "network";
    default:
        return NULL;
    }
}

void bl_subscriber_hear(bl_subscriber *subscriber, void *socket)
{
    bl_message *message = bl_message_receive(socket, socket == subscriber->statistics);
    if (!message)
        return;
    const bl_envelope *e = message->envelope;
    const Beamlink__Envelope__BodyCase body = e ? e->body_case : BEAMLINK__ENVELOPE__BODY__NOT_SET;
    const char *event = event_of(body);
    const char *text = !event ? NULL : body == BL_BODY(REPORT) ? e->report->json : e->status->json;
    json_t *value = text ? bl_json_parse(text, &message->problem) : NULL;
    subscriber->heard_at = bl_now();
    if (!value) {
        bl_log_sparingly("from the daemon: %s",
                         body == BL_BODY(REFUSAL) ? e->refusal->text : message->problem.text);
    } else if (body == BL_BODY(STATUS)) {
        take_status(subscriber, value);
    } else {
        if (body == BL_BODY(REPORT))
            keep_report(subscriber, e->report->run, value);
        subscriber->announce(subscriber->context, event, value);
    }
    json_decref(value);
    bl_message_free(message);
}

/* The daemon publishes its status every second, so silence means that it has gone. */
void bl_subscriber_tick(bl_subscriber *subscriber)
{
    bl_error advice;
    bl_connection_update(&subscriber->control);
    if (bl_now() - subscriber->heard_at < 4)
        return;
    bl_connection_restart(&subscriber->control, &advice);
    if (!json_object_get(subscriber->status, "advice"))
        bl_log("no word from %s, still trying: %s", subscriber->route.address.text, advice.text);
    json_object_set_new(subscriber->status, "connected", json_false());
    json_object_set_new(subscriber->status, "advice", json_string(advice.text));
    bl_socket_reconnect(subscriber->statistics, &subscriber->route, BL_STATISTICS_PORT);
    subscriber->heard_at = bl_now();
    subscriber->announce(subscriber->context, "status", subscriber->status);
}

static bool is_listed(const char *ids, const char *id)
{
    for (size_t length; *ids; ids += length + (ids[length] == ',')) {
        length = strcspn(ids, ",");
        if (length == strlen(id) && strncmp(ids, id, length) == 0)
            return true;
    }
    return false;
}

bool bl_subscriber_curves(const bl_subscriber *subscriber, const char *ids, bl_curves *curves,
                          bl_error *error)
{
    const char *id;
    const json_t *report;
    json_object_foreach (subscriber->reports, id, report) {
        if (ids && !is_listed(ids, id))
            continue;
        bl_result *result = bl_curves_add(curves, error);
        const json_t *search = json_object_get(report, "search");
        if (!result || !bl_result_from_json(result, search ? search : report, error))
            return false;
    }
    return curves->count || bl_fail(error, "there is no such run");
}
