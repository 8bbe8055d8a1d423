/* A message on a ZeroMQ socket: [peer or topic] envelope [samples]. Nothing here blocks. */
#pragma once

#include "base/error.h"
#include "net/envelope.h"

#include <zmq.h>

/* A ROUTER's name for a connection, or a topic. */
typedef struct {
    size_t size;
    char bytes[256];
} bl_peer;

/* Whether two peers, or two topics, are the same. */
bool bl_peer_equals(const bl_peer *a, const bl_peer *b);

/* It must not move: ZeroMQ keeps a few samples inside the struct itself. */
typedef struct {
    bl_peer peer;
    int descriptor;        /* of the connection that it came by, or -1 */
    bl_envelope *envelope; /* NULL if the message was malformed */
    bl_rejection rejection;
    bl_error problem;
    zmq_msg_t samples; /* aligned; empty if there were none */
} bl_message;

/* Takes the next message off the socket, for the caller to free. `addressed` is for ROUTER and SUB
 * sockets. Returns NULL if no message is waiting. */
bl_message *bl_message_receive(void *socket, bool addressed);

/* Frees a message that was received. It may be NULL. */
void bl_message_free(bl_message *message);

/* Sends an envelope, with any samples. The peer and the samples may be NULL. The samples stay the
 * caller's, and are not copied. Returns false if the message did not leave, and errno is then
 * EHOSTUNREACH if a ROUTER's peer has gone. */
bool bl_message_send(void *socket, const bl_peer *peer, const bl_envelope *envelope,
                     zmq_msg_t *samples);

/* Sends a refusal with this text. Returns false if it did not leave. */
bool bl_message_refuse(void *socket, const bl_peer *peer, bl_rejection rejection, const char *text);

/* Gives an initialised, empty part room for this many samples. NULL if out of memory. */
float complex *bl_samples_allocate(zmq_msg_t *samples, size_t count);

/* Closes the part, and leaves it empty. */
void bl_samples_release(zmq_msg_t *samples);
