/* The ZeroMQ blocks of GNU Radio, and srsRAN's ZeroMQ radio. In both, whoever has the samples
 * binds, and whoever wants them connects. A message is any number of whole samples. */
#include "radio/port.h"

#include "base/interrupt.h"
#include "base/log.h"
#include "base/numbers.h"
#include "net/address.h"

#include <stdint.h>
#include <string.h>
#include <strings.h>

static const double RETRY_SECONDS = 0.1;
enum { QUEUED_MESSAGES = 4, LONGEST_MESSAGE = 1 << 15 /* samples that we send */, MOST_PARTS = 4 };

/* PUB and SUB drop what does not fit, so their queues are longer. */
enum { QUEUED_PUBLISHED_MESSAGES = 256 };

/* By pattern, for an input and then for an output. A ROUTER stands in for a REP, since it tells us
 * when the asker has gone, and we then keep the samples. */
static const struct {
    const char *prefix, *peer;
    int type;
} sockets[][2] = {
    [BL_PUSHED] = {{.prefix = "pull:", .peer = "PUSH", .type = ZMQ_PULL},
                   {.prefix = "push:", .peer = "PULL", .type = ZMQ_PUSH}},
    [BL_REQUESTED] = {{.prefix = "req:", .peer = "REP", .type = ZMQ_REQ},
                      {.prefix = "rep:", .peer = "REQ", .type = ZMQ_ROUTER}},
    [BL_PUBLISHED] = {{.prefix = "sub:", .peer = "PUB", .type = ZMQ_SUB},
                      {.prefix = "pub:", .peer = "SUB", .type = ZMQ_PUB}},
};

static void set_option(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

static void close_sockets(bl_radio_port *port)
{
    if (port->socket) {
        zmq_socket_monitor(port->socket, NULL, 0);
        zmq_close(port->socket);
    }
    if (port->monitor)
        zmq_close(port->monitor);
    port->socket = port->monitor = NULL;
    port->is_asking = false;
}

/* An input gets a new socket for each connection, so that two peers' samples never share a queue.
 */
static bool open_port(bl_radio_port *port, bl_error *error)
{
    static unsigned long monitors;
    char events[48];
    snprintf(events, sizeof events, "inproc://events-%lu", monitors++);
    const int type = sockets[port->pattern][port->is_output].type;
    const int queued = port->pattern == BL_PUBLISHED ? QUEUED_PUBLISHED_MESSAGES : QUEUED_MESSAGES;
    void *socket = port->socket = zmq_socket(port->context, type);
    port->monitor = zmq_socket(port->context, ZMQ_PAIR);
    set_option(port->monitor, ZMQ_LINGER, 0);
    set_option(socket, ZMQ_LINGER, 0);
    /* A busy ROUTER learns late that its answers have left. With a short queue it would take that
     * for full, and lose a request. Its readers ask for one message at a time in any case. */
    if (type != ZMQ_ROUTER)
        set_option(socket, ZMQ_SNDHWM, queued);
    set_option(socket, ZMQ_RCVHWM, queued);
    set_option(socket, ZMQ_RECONNECT_IVL, INT32_MAX / 2);
    set_option(socket, ZMQ_IPV6, strchr(port->address, '[') != NULL);
    if (type == ZMQ_ROUTER)
        set_option(socket, ZMQ_ROUTER_MANDATORY, 1);
    if (type == ZMQ_SUB)
        zmq_setsockopt(socket, ZMQ_SUBSCRIBE, "", 0);
    const int watched = ZMQ_EVENT_ACCEPTED | ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_CONNECT_RETRIED |
                        ZMQ_EVENT_HANDSHAKE_SUCCEEDED;
    if (zmq_socket_monitor(socket, events, watched) != 0 ||
        zmq_connect(port->monitor, events) != 0 ||
        (port->is_output ? zmq_bind : zmq_connect)(socket, port->address) != 0)
        return bl_fail(error, "cannot %s: %s", port->is_output ? "listen there" : "connect",
                       zmq_strerror(zmq_errno()));
    size_t size = sizeof port->address;
    if (port->is_output && zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, port->address, &size) == 0)
        bl_log("listening on %s", port->address);
    return true;
}

/* With tags, a message starts with 0x5FF0, a version, an offset and the number of tags. A sample
 * may start like that too, so the rest must fit as well. */
static bool has_tags(const uint8_t *bytes, size_t size, size_t sample_bytes)
{
    enum { COUNT_AT = 11, HEADER = 19 };
    uint64_t count;
    if (size < HEADER || memcmp(bytes, "\xF0\x5F\x01", 3) != 0)
        return false;
    memcpy(&count, bytes + COUNT_AT, sizeof count);
    return count ? count < size / HEADER : size % sample_bytes != 0;
}

static bool keep_message(bl_radio_port *port, zmq_msg_t *message, bl_error *error)
{
    const size_t size = zmq_msg_size(message), sample_bytes = bl_sample_bytes(port->format);
    if (has_tags(zmq_msg_data(message), size, sample_bytes))
        return bl_fail(error,
                       "a message has GNU Radio's tags; turn Pass Tags off in the ZeroMQ sink");
    if (size % sample_bytes)
        return bl_fail(
            error,
            "a message of %zu bytes is no whole number of %s samples, which have %zu each; "
            "check the sink's type, and --input-format",
            size, bl_sample_format_name_of(port->format).ours, sample_bytes);
    void *room = bl_port_reserve(port, size);
    if (!room)
        return bl_fail(error, "out of memory");
    memcpy(room, zmq_msg_data(message), size);
    port->vector_length = bl_greatest_common_divisor(port->vector_length, size / sample_bytes);
    return bl_port_accept(port, size, error);
}

/* One message, or all that are there. */
static bool receive(bl_radio_port *port, bool takes_all, bl_error *error)
{
    zmq_msg_t message;
    zmq_msg_init(&message);
    bool ok = true;
    bool more = true;
    while (ok && more && zmq_msg_recv(&message, port->socket, ZMQ_DONTWAIT) >= 0) {
        port->is_asking = zmq_msg_more(&message);
        more = takes_all || zmq_msg_more(&message);
        ok = keep_message(port, &message, error);
    }
    zmq_msg_close(&message);
    return ok;
}

/* To either radio, a request of one byte means whatever is ready. */
static bool take(bl_radio_port *port, bl_error *error)
{
    if (!receive(port, false, error))
        return false;
    if (port->pattern == BL_REQUESTED && !port->is_asking)
        port->is_asking = zmq_send(port->socket, "\xFF", 1, ZMQ_DONTWAIT) >= 0;
    return true;
}

/* Whole vectors, unless the reader has asked for less than one. */
static void send_samples(bl_radio_port *port, size_t asked)
{
    const size_t vector = BL_MAX(port->vector_length, 1);
    size_t count =
        BL_MIN(BL_MIN(bl_queue_samples(&port->queue), asked), BL_MAX(LONGEST_MESSAGE, vector));
    if (count > vector)
        count -= count % vector;
    const void *bytes = bl_port_peek(port, count);
    if (zmq_send(port->socket, bytes, bytes ? count * bl_sample_bytes(port->format) : 0,
                 ZMQ_DONTWAIT) > 0)
        bl_port_remove(port, count);
}

/* All parts of a request but the last say where the answer goes. GNU Radio's last is a count. */
static void answer(bl_radio_port *port)
{
    zmq_msg_t parts[MOST_PARTS];
    int count = 0;
    for (int i = 0; i < MOST_PARTS; i++)
        zmq_msg_init(&parts[i]);
    bool more = true;
    while (more) {
        zmq_msg_t *part = &parts[BL_MIN(count, MOST_PARTS - 1)];
        if (zmq_msg_recv(part, port->socket, ZMQ_DONTWAIT) < 0)
            break;
        more = zmq_msg_more(part);
        count++;
    }
    uint32_t most = UINT32_MAX;
    bool is_routed = count >= 2 && count <= MOST_PARTS;
    if (is_routed && zmq_msg_size(&parts[count - 1]) >= sizeof most)
        memcpy(&most, zmq_msg_data(&parts[count - 1]), sizeof most);
    for (int i = 0; i < count - 1; i++) {
        if (!is_routed)
            break;
        is_routed = zmq_msg_send(&parts[i], port->socket, ZMQ_SNDMORE | ZMQ_DONTWAIT) >= 0;
    }
    if (is_routed)
        send_samples(port, port->counts_vectors ? most * port->vector_length : most);
    for (int i = 0; i < MOST_PARTS; i++)
        zmq_msg_close(&parts[i]);
}

/* ZeroMQ does not say which connection has ended. One that has not finished its handshake is the
 * likelier. */
static void note_disconnection(bl_radio_port *port)
{
    if (port->strangers > 0 || port->peers == 0) {
        port->strangers = BL_MAX(port->strangers - 1, 0);
        bl_log_once("warning: %s: the other side hung up at once; is it a %s socket?", port->name,
                    sockets[port->pattern][port->is_output].peer);
        return;
    }
    port->peers--;
    if (!bl_port_publishes(port))
        port->left_at = bl_now();
}

static bool note_events(bl_radio_port *port, bl_error *error)
{
    uint16_t event;
    while (port->monitor && zmq_recv(port->monitor, &event, sizeof event, ZMQ_DONTWAIT) >= 0) {
        zmq_recv(port->monitor, NULL, 0, 0); /* the endpoint */
        if (event == ZMQ_EVENT_ACCEPTED) {
            port->strangers++;
        } else if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
            port->strangers = BL_MAX(port->strangers - 1, 0);
            port->peers++;
        } else {
            if (event == ZMQ_EVENT_DISCONNECTED)
                note_disconnection(port);
            if (port->is_output)
                continue;
            if (!receive(port, true, error))
                return false;
            close_sockets(port);
            port->retry_at = bl_now() + RETRY_SECONDS;
        }
    }
    return true;
}

static bool serve(bl_radio_port *port, bool may_move, bl_error *error)
{
    if (!note_events(port, error))
        return false;
    if (port->left_at > 0)
        return true;
    if (!port->socket)
        return bl_now() < port->retry_at || open_port(port, error);
    if (!may_move)
        return true;
    if (!port->is_output)
        return take(port, error);
    if (port->pattern == BL_REQUESTED)
        answer(port);
    else
        send_samples(port, SIZE_MAX);
    return true;
}

static int list_waits(const bl_radio_port *port, bool may_move, zmq_pollitem_t *items)
{
    const bool is_requested = port->pattern == BL_REQUESTED;
    const bool sends = port->is_output ? !is_requested : is_requested && !port->is_asking;
    items[0] = (zmq_pollitem_t){.socket = port->monitor, .fd = -1, .events = ZMQ_POLLIN};
    items[1] = (zmq_pollitem_t){
        .socket = port->socket, .fd = -1, .events = sends ? ZMQ_POLLOUT : ZMQ_POLLIN};
    return port->socket ? 1 + (may_move && port->left_at == 0) : 0;
}

/* What an output has handed to ZeroMQ is waited for when the context ends. */
static bool close_port(bl_radio_port *port, bool commits, bl_error *error)
{
    (void)error;
    enum { PUBLISHER_LINGER_MS = 1000 };
    if (commits && port->is_output && port->socket && !bl_interrupted)
        set_option(port->socket, ZMQ_LINGER, bl_port_publishes(port) ? PUBLISHER_LINGER_MS : -1);
    close_sockets(port);
    return true;
}

static bool read_endpoint(bl_radio_port *port, const char *text, bool may_leave_loopback,
                          bl_error *error)
{
    bl_address address;
    struct sockaddr_storage resolved;
    bool is_loopback;
    snprintf(port->address, sizeof port->address, "%s", text);
    if (strncmp(text, "ipc://", 6) == 0)
        return true;
    if (strncmp(text, "tcp://", 6) != 0 || !bl_address_parse(&address, text, -1, error) ||
        address.port < !port->is_output)
        return bl_fail(
            error, "expected tcp://HOST:PORT or ipc://PATH, after %s if it is not %s",
            port->is_output ? "rep: or pub:" : "req: or sub:", port->is_output ? "push:" : "pull:");
    if (!port->is_output && bl_address_is_any(&address))
        return bl_fail(
            error,
            "an input connects to the radio, so it needs that one's address, such as 127.0.0.1");
    if (!bl_address_resolve(&address, &resolved, &is_loopback, error))
        return false;
    snprintf(port->address, sizeof port->address, "tcp://%s", address.text);
    return is_loopback || may_leave_loopback ||
           bl_fail(error, "this is beyond loopback, and the radios' ZeroMQ has no keys; add "
                          "--insecure if that is meant");
}

bool bl_zmq_port_init(bl_radio_port *port, void *context, bool may_leave_loopback, bl_error *error)
{
    static const bl_port_kind kind = {
        .open = open_port, .serve = serve, .list_waits = list_waits, .close = close_port};
    const char *text = port->name;
    port->kind = &kind;
    port->context = context;
    for (bl_socket_pattern pattern = 0; pattern < BL_COUNT(sockets); pattern++) {
        const char *prefix = sockets[pattern][port->is_output].prefix;
        if (strncasecmp(port->name, prefix, strlen(prefix)) == 0) {
            port->pattern = pattern;
            text += strlen(prefix);
        }
    }
    return read_endpoint(port, text, may_leave_loopback, error);
}
