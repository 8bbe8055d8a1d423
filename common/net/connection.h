/* A DEALER socket to the channel daemon, which can tell why the daemon is silent. */
#pragma once

#include "net/socket.h"

#include <stdint.h>

/* Bytes a second that a link is taken to carry at least, until it has been measured. */
#define BL_SLOWEST_NETWORK 1e5

/* What the kernel has seen of a TCP connection. ZeroMQ delivers only whole messages, so on a slow
 * link this is the only sign that a peer is alive. Starts as {0}. */
typedef struct {
    int descriptor; /* 0 if it is not known */
    uint64_t received;
} bl_traffic;

/* The bytes that have arrived since the last call. */
uint64_t bl_traffic_arrivals(bl_traffic *traffic);

typedef struct {
    const bl_route *route;
    bl_port port;
    void *socket, *monitor;
    enum {
        BL_UNREACHED,
        BL_GREETING,
        BL_CUT_OFF,
        BL_KEYS_DIFFER,
        BL_KEY_REFUSED,
        BL_ADMITTED
    } state;
    int losses; /* how often the connection has broken */
    bl_traffic traffic;
} bl_connection;

/* Opens a socket to one of the daemon's ports, and watches its connection. The route must outlive
 * it. Close it even if this fails. */
bool bl_connection_open(bl_connection *connection, void *context, const bl_route *route,
                        bl_port port, bl_error *error);

/* Closes the socket, and stops watching it. */
void bl_connection_close(bl_connection *connection);

/* Takes note of what has happened to the connection, so call it often. Returns the bytes that have
 * arrived since the last call. */
uint64_t bl_connection_update(bl_connection *connection);

/* Says why no answer has come, as the end of a sentence, and starts over. */
void bl_connection_restart(bl_connection *connection, bl_error *advice);
