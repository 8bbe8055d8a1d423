/* ZeroMQ sockets with our limits and keys. */
#pragma once

#include "net/address.h"
#include "net/keys.h"
#include "options/settings.h"

/* How to reach the channel daemon. */
typedef struct {
    bl_address address;
    bool has_key;
    bl_key key;
} bl_route;

/* --connect and --key */
extern const bl_flag_table bl_route_flags;

/* Whether --connect or BEAMLINK_CONNECT names a daemon. */
bool bl_route_is_given(const bl_settings *settings);

/* From the flags, else from the environment, else the default address. */
bool bl_route_from_settings(bl_route *route, const bl_settings *settings, bl_error *error);

/* A socket with the route's key, ready to connect. NULL on failure. */
void *bl_socket_open(void *context, int type, const bl_route *route, bl_port port, bl_error *error);

/* Connects the socket to one of the daemon's ports. It keeps trying by itself, and queues nothing
 * meanwhile. */
bool bl_socket_connect(void *socket, const bl_route *route, bl_port port, bl_error *error);

/* A socket on the statistics that start with the topic, or NULL. */
void *bl_socket_subscribe(void *context, const bl_route *route, const char *topic, bl_error *error);

/* Starts over. ZeroMQ does not notice a dead path, and gives up after a refused handshake. */
void bl_socket_reconnect(void *socket, const bl_route *route, bl_port port);

/* Returns a socket that listens on one of the daemon's ports, or NULL on failure. `key` is the
 * server's, or NULL for no encryption. */
void *bl_socket_bind(void *context, int type, const bl_address *address, bl_port port,
                     const bl_key *key, bl_error *error);
