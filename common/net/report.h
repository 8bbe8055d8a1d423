/* What the channel daemon and its clients agree on about reports, documents and topics. */
#pragma once

#include "base/error.h"
#include "net/message.h"

#include <jansson.h>

/* As the JSON has them, by state. */
extern const char *const bl_state_names[];

/* Reads the state that a run's report gives. Returns false if it is none that we know. */
bool bl_report_state(const json_t *report, Beamlink__Report__State *state, bl_error *error);

/* "KIND/ID/". The last slash keeps one id from matching the start of another. */
bl_peer bl_topic(const char *kind, const char *id);

/* Sends a status, a signal, or the statistics of a tunnel or a network, and takes the value over.
 */
bool bl_document_send(void *socket, const bl_peer *peer, uint64_t ticket,
                      Beamlink__Envelope__BodyCase body, json_t *value);
