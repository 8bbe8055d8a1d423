#include "net/message.h"

#include "base/text.h"
#include "net/envelope.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

bool bl_peer_equals(const bl_peer *a, const bl_peer *b)
{
    return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

/* A small part points into ZeroMQ's read buffer, at any offset. */
static void take_samples(bl_message *message, zmq_msg_t *part)
{
    const size_t size = zmq_msg_size(part);
    if ((uintptr_t)zmq_msg_data(part) % sizeof(float complex) == 0)
        zmq_msg_move(&message->samples, part);
    else if (zmq_msg_init_size(&message->samples, size) == 0)
        memcpy(zmq_msg_data(&message->samples), zmq_msg_data(part), size);
    else
        zmq_msg_init(&message->samples);
}

static void take_part(bl_message *message, int index, zmq_msg_t *part)
{
    if (index == -1) {
        message->peer.size = BL_MIN(zmq_msg_size(part), sizeof message->peer.bytes - 1);
        memcpy(message->peer.bytes, zmq_msg_data(part), message->peer.size);
    } else if (index == 0) {
        message->descriptor = zmq_msg_get(part, ZMQ_SRCFD);
        message->envelope = bl_envelope_unpack(zmq_msg_data(part), zmq_msg_size(part),
                                               &message->rejection, &message->problem);
    } else if (index == 1) {
        take_samples(message, part);
    } else if (message->envelope) {
        bl_envelope_free(message->envelope);
        message->envelope = NULL;
        bl_error_set(&message->problem,
                     "a message has an envelope and at most one part of samples");
    }
}

bl_message *bl_message_receive(void *socket, bool addressed)
{
    bl_message *message = calloc(1, sizeof *message);
    if (!message)
        return NULL;
    zmq_msg_t part;
    zmq_msg_init(&part);
    zmq_msg_init(&message->samples);
    int parts = 0;
    bool more = true;
    while (more && zmq_msg_recv(&part, socket, ZMQ_DONTWAIT) >= 0) {
        more = zmq_msg_more(&part);
        take_part(message, parts - addressed, &part);
        parts++;
    }
    zmq_msg_close(&part);
    if (parts && parts == addressed)
        bl_error_set(&message->problem, "a message has no envelope");
    if (parts)
        return message;
    bl_message_free(message);
    return NULL;
}

void bl_message_free(bl_message *message)
{
    if (!message)
        return;
    bl_envelope_free(message->envelope);
    zmq_msg_close(&message->samples);
    free(message);
}

/* A signal must not cut a message in two. */
static bool send_part(void *socket, zmq_msg_t *part, bool more)
{
    while (zmq_msg_send(part, socket, ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0)) < 0)
        if (errno != EINTR)
            return false;
    return true;
}

bool bl_message_send(void *socket, const bl_peer *peer, const bl_envelope *envelope,
                     zmq_msg_t *samples)
{
    zmq_msg_t address, packed, shared;
    if (zmq_msg_init_size(&packed, beamlink__envelope__get_packed_size(envelope)) != 0)
        return false;
    beamlink__envelope__pack(envelope, zmq_msg_data(&packed));
    zmq_msg_init(&address);
    zmq_msg_init(&shared);
    if (peer && zmq_msg_init_size(&address, peer->size) == 0)
        memcpy(zmq_msg_data(&address), peer->bytes, peer->size);
    if (samples)
        zmq_msg_copy(&shared, samples);
    const bool sent = (!peer || send_part(socket, &address, true)) &&
                      send_part(socket, &packed, samples) &&
                      (!samples || send_part(socket, &shared, false));
    const int cause = errno;
    zmq_msg_close(&address);
    zmq_msg_close(&packed);
    zmq_msg_close(&shared);
    errno = cause;
    return sent;
}

bool bl_message_refuse(void *socket, const bl_peer *peer, bl_rejection rejection, const char *text)
{
    /* The text may quote anything, or be cut inside a character, and a string must be UTF-8. */
    char plain[sizeof(bl_error)];
    snprintf(plain, sizeof plain, "%s", text);
    bl_text_make_printable(plain);
    Beamlink__Refusal refusal = BEAMLINK__REFUSAL__INIT;
    refusal.cause = rejection.cause;
    refusal.text = plain;
    return bl_message_send(socket, peer, BL_ENVELOPE(rejection.ticket, REFUSAL, refusal, &refusal),
                           NULL);
}

float complex *bl_samples_allocate(zmq_msg_t *samples, size_t count)
{
    if (zmq_msg_init_size(samples, count * sizeof(float complex)) == 0)
        return zmq_msg_data(samples);
    zmq_msg_init(samples);
    return NULL;
}

void bl_samples_release(zmq_msg_t *samples)
{
    zmq_msg_close(samples);
    zmq_msg_init(samples);
}
