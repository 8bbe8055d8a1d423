#include "net/report.h"

#include "options/values.h"

#include <jansson.h>
#include <stdlib.h>

const char *const bl_state_names[] = {"unknown", "running", "finished", "stopped", "failed", NULL};

bool bl_report_state(const json_t *report, Beamlink__Report__State *state, bl_error *error)
{
    const char *name = json_string_value(json_object_get(report, "state"));
    int index;
    if (!bl_parse_choice(name ? name : "", bl_state_names + 1, &index, error))
        return bl_fail_in(error, "'state'");
    *state = (Beamlink__Report__State)(index + 1);
    return true;
}

bl_peer bl_topic(const char *kind, const char *id)
{
    bl_peer topic;
    topic.size = (size_t)snprintf(topic.bytes, sizeof topic.bytes, "%s/%s%s", kind, id ? id : "",
                                  id ? "/" : "");
    return topic;
}

bool bl_document_send(void *socket, const bl_peer *peer, uint64_t ticket,
                      Beamlink__Envelope__BodyCase body, json_t *value)
{
    Beamlink__Document document = BEAMLINK__DOCUMENT__INIT;
    bl_envelope *envelope = BL_ENVELOPE(ticket, STATUS, status, &document);
    envelope->body_case = body;
    document.json =
        json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(body == BL_BODY(SIGNAL) ? 4 : 15));
    const bool sent = document.json && bl_message_send(socket, peer, envelope, NULL);
    free(document.json);
    json_decref(value);
    return sent;
}
