#include "net/connection.h"

#include <linux/tcp.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <zmq.h>

uint64_t bl_traffic_arrivals(bl_traffic *traffic)
{
    struct tcp_info info = {0};
    socklen_t size = sizeof info;
    const uint64_t before = traffic->received;
    if (traffic->descriptor > 0 &&
        getsockopt(traffic->descriptor, IPPROTO_TCP, TCP_INFO, &info, &size) == 0)
        traffic->received = info.tcpi_bytes_received;
    return traffic->received > before ? traffic->received - before : 0;
}

static bool open_monitor(bl_connection *c, void *context)
{
    const int events = ZMQ_EVENT_CONNECTED | ZMQ_EVENT_DISCONNECTED |
                       ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL |
                       ZMQ_EVENT_HANDSHAKE_FAILED_AUTH;
    const int zero = 0; /* a full queue of events would block ZeroMQ's own thread */
    char endpoint[64];
    snprintf(endpoint, sizeof endpoint, "inproc://monitor-%p", c->socket);
    return (c->monitor = zmq_socket(context, ZMQ_PAIR)) &&
           zmq_setsockopt(c->monitor, ZMQ_RCVHWM, &zero, sizeof zero) == 0 &&
           zmq_setsockopt(c->monitor, ZMQ_LINGER, &zero, sizeof zero) == 0 &&
           zmq_socket_monitor(c->socket, endpoint, events) == 0 &&
           zmq_connect(c->monitor, endpoint) == 0;
}

bool bl_connection_open(bl_connection *connection, void *context, const bl_route *route,
                        bl_port port, bl_error *error)
{
    bl_connection *c = connection;
    *c = (bl_connection){.route = route,
                         .port = port,
                         .socket = bl_socket_open(context, ZMQ_DEALER, route, port, error)};
    return c->socket &&
           (open_monitor(c, context) ||
            bl_fail(error, "cannot watch the connection: %s", zmq_strerror(zmq_errno()))) &&
           bl_socket_connect(c->socket, route, port, error);
}

void bl_connection_close(bl_connection *connection)
{
    if (connection->socket) {
        zmq_socket_monitor(connection->socket, NULL, 0);
        zmq_close(connection->socket);
    }
    if (connection->monitor)
        zmq_close(connection->monitor);
    connection->socket = connection->monitor = NULL;
}

/* ZeroMQ tries again and again, so what an attempt has revealed is kept until one gets through. */
static void take_event(bl_connection *c, int event, uint32_t value)
{
    if (event == ZMQ_EVENT_CONNECTED) {
        c->traffic = (bl_traffic){.descriptor = (int)value};
        c->state = BL_MAX(c->state, BL_GREETING);
    } else if (event == ZMQ_EVENT_DISCONNECTED) {
        c->traffic = (bl_traffic){0};
        c->losses++;
        c->state = c->state == BL_ADMITTED ? BL_UNREACHED : BL_MAX(c->state, BL_CUT_OFF);
    } else {
        c->state = event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED     ? BL_ADMITTED
                   : event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH ? BL_KEY_REFUSED
                                                              : BL_KEYS_DIFFER;
    }
}

/* An event is two parts: its number and value, and then an address. */
uint64_t bl_connection_update(bl_connection *connection)
{
    char bytes[6];
    while (zmq_recv(connection->monitor, bytes, sizeof bytes, ZMQ_DONTWAIT) >= 0) {
        uint16_t event;
        uint32_t value;
        memcpy(&event, bytes, sizeof event);
        memcpy(&value, bytes + sizeof event, sizeof value);
        zmq_recv(connection->monitor, bytes, sizeof bytes, ZMQ_DONTWAIT);
        take_event(connection, event, value);
    }
    return connection->state == BL_ADMITTED ? bl_traffic_arrivals(&connection->traffic) : 0;
}

static const char *explain(const bl_connection *c)
{
    const bool has_key = c->route->has_key;
    switch (c->state) {
    case BL_UNREACHED:
        return "nothing accepts connections there; is beamlink-channel running, on that port?";
    case BL_GREETING:
        return "something listens there, but does not greet us; it may be stopped, or be another "
               "program";
    case BL_CUT_OFF:
        return has_key ? "it hangs up at once; is our key from its own --keys directory?"
                       : "it hangs up at once; it probably needs --key";
    case BL_KEYS_DIFFER:
        return has_key ? "it runs without --keys; leave out --key and BEAMLINK_KEY"
                       : "it admits only keys, and we have none; give --key";
    case BL_KEY_REFUSED:
        return "it refused our key; is our key allowed, in the folder allowed/ of its --keys?";
    default:
        return "it is connected, but silent; it may be stopped, or the path may have broken";
    }
}

void bl_connection_restart(bl_connection *connection, bl_error *advice)
{
    bl_connection *c = connection;
    bl_address address = c->route->address;
    struct sockaddr_storage resolved;
    bool is_loopback;
    bl_connection_update(c);
    if (c->state != BL_UNREACHED || bl_address_resolve(&address, &resolved, &is_loopback, advice))
        bl_error_set(advice, "%s", explain(c));
    bl_socket_reconnect(c->socket, c->route, c->port);
    c->state = BL_UNREACHED;
    c->traffic = (bl_traffic){0};
}
