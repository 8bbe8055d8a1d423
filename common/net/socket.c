#include "net/socket.h"

#include "link/batch.h"
#include "link/link.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

static const bl_flag route_flags[] = {
    {.name = "connect",
     .value = "HOST[:PORT]",
     .help = "the channel daemon, if not that of BEAMLINK_CONNECT; the port is 7700 by default"},
    {.name = "key",
     .value = "FILE",
     .help = "our key from `beamlink keygen`, if not that of BEAMLINK_KEY"},
};
const bl_flag_table bl_route_flags = BL_FLAG_TABLE("Reaching the channel daemon", route_flags);

static const char *flag_or_variable(const bl_settings *settings, const char *flag,
                                    const char *variable)
{
    const char *text = bl_settings_text(settings, flag), *inherited = getenv(variable);
    return text ? text : inherited && *inherited ? inherited : NULL;
}

bool bl_route_is_given(const bl_settings *settings)
{
    return flag_or_variable(settings, "connect", "BEAMLINK_CONNECT");
}

bool bl_route_from_settings(bl_route *route, const bl_settings *settings, bl_error *error)
{
    const char *address = flag_or_variable(settings, "connect", "BEAMLINK_CONNECT");
    const char *key = flag_or_variable(settings, "key", "BEAMLINK_KEY");
    const char *origin = bl_settings_find(settings, "connect") ? "--connect" : "BEAMLINK_CONNECT";
    if (!bl_address_parse(&route->address, address ? address : "", BL_DEFAULT_PORT, error))
        return bl_fail_in(error, "%s '%s'", origin, address);
    if (bl_address_is_any(&route->address) || !route->address.port)
        return bl_fail(error,
                       "%s '%s': that is an address to listen on; connect to the daemon's own "
                       "host and port, such as 127.0.0.1:7700",
                       origin, address);
    route->has_key = key;
    return !key || bl_key_load(&route->key, key, error);
}

static void set(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

static void *open_socket(void *context, int type, bl_port port)
{
    enum { CURVE_BYTES = 33 }; /* the limit applies to a part as it is encrypted */
    /* A capture comes back as sent and received samples together. */
    const int64_t largest =
        BL_MAX_BATCH_BYTES * (int64_t)(type == ZMQ_DEALER && port == BL_CONTROL_PORT ? 2 : 1) +
        CURVE_BYTES;
    const int64_t topic = 1024;
    void *socket = zmq_socket(context, type);
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, type == ZMQ_PUB ? &topic : &largest, sizeof largest);
    set(socket, ZMQ_LINGER, 0);
    set(socket, ZMQ_TCP_KEEPALIVE, 1);
    set(socket, ZMQ_TCP_KEEPALIVE_IDLE, 60);
    /* Credit bounds the workers' queues. The others are kept short. */
    set(socket, ZMQ_SNDHWM, port == BL_WORKER_PORT ? 4096 : 128);
    set(socket, ZMQ_RCVHWM, 128);
    return socket;
}

static void *give_up(void *socket, const char *verb, const bl_endpoint *endpoint, bl_error *error)
{
    bl_error_set(error, "cannot %s %s: %s", verb, endpoint->text, zmq_strerror(errno));
    zmq_close(socket);
    return NULL;
}

void *bl_socket_open(void *context, int type, const bl_route *route, bl_port port, bl_error *error)
{
    const bl_endpoint endpoint = bl_address_endpoint(&route->address, port);
    void *socket = open_socket(context, type, port);
    set(socket, ZMQ_IMMEDIATE, 1);
    if (!socket)
        return give_up(socket, "open a socket for", &endpoint, error);
    if (route->has_key &&
        (zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, route->key.server_key, BL_KEY_TEXT) != 0 ||
         zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, route->key.public_key, BL_KEY_TEXT) != 0 ||
         zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, route->key.secret_key, BL_KEY_TEXT) != 0))
        return give_up(socket, "use the key for", &endpoint, error);
    return socket;
}

bool bl_socket_connect(void *socket, const bl_route *route, bl_port port, bl_error *error)
{
    const bl_endpoint endpoint = bl_address_endpoint(&route->address, port);
    /* With this on, ZeroMQ would try only ::1 for localhost, where a daemon is on 127.0.0.1. */
    set(socket, ZMQ_IPV6, bl_address_needs_ipv6(&route->address));
    return zmq_connect(socket, endpoint.text) == 0 ||
           bl_fail(error, "cannot connect to %s: %s", endpoint.text, zmq_strerror(errno));
}

void *bl_socket_subscribe(void *context, const bl_route *route, const char *topic, bl_error *error)
{
    void *socket = bl_socket_open(context, ZMQ_SUB, route, BL_STATISTICS_PORT, error);
    if (socket && !bl_socket_connect(socket, route, BL_STATISTICS_PORT, error)) {
        zmq_close(socket);
        return NULL;
    }
    zmq_setsockopt(socket, ZMQ_SUBSCRIBE, topic, strlen(topic));
    return socket;
}

void bl_socket_reconnect(void *socket, const bl_route *route, bl_port port)
{
    bl_error ignored;
    zmq_disconnect(socket, bl_address_endpoint(&route->address, port).text);
    bl_socket_connect(socket, route, port, &ignored);
}

void *bl_socket_bind(void *context, int type, const bl_address *address, bl_port port,
                     const bl_key *key, bl_error *error)
{
    const bl_endpoint endpoint = bl_address_endpoint(address, port);
    const int yes = 1;
    void *socket = open_socket(context, type, port);
    set(socket, ZMQ_IPV6, bl_address_needs_ipv6(address));
    if (type == ZMQ_ROUTER) {
        set(socket, ZMQ_ROUTER_MANDATORY, 1);
        set(socket, ZMQ_ROUTER_HANDOVER, 1);
    }
    if (key && (zmq_setsockopt(socket, ZMQ_CURVE_SERVER, &yes, sizeof yes) != 0 ||
                zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, key->secret_key, BL_KEY_TEXT) != 0 ||
                zmq_setsockopt(socket, ZMQ_ZAP_DOMAIN, "beamlink", strlen("beamlink")) != 0))
        return give_up(socket, "use the key for", &endpoint, error);
    return zmq_bind(socket, endpoint.text) == 0 ? socket
                                                : give_up(socket, "listen on", &endpoint, error);
}
