/* HOST[:PORT], with an IPv6 host in brackets. */
#pragma once

#include "base/error.h"

#include <sys/socket.h>

/* The channel daemon's sockets, as offsets from its base port. */
typedef enum { BL_CONTROL_PORT, BL_STATISTICS_PORT, BL_WORKER_PORT } bl_port;
enum { BL_DEFAULT_PORT = 7700 };

typedef struct {
    char host[256];
    int port;
    char text[280]; /* both, for messages */
} bl_address;

/* Reads HOST:PORT, where either part may be missing. A missing host is 127.0.0.1. */
bool bl_address_parse(bl_address *address, const char *text, int default_port, bl_error *error);

/* Changes the address's port, in its text too. */
void bl_address_set_port(bl_address *address, int port);

/* Whether the host means every interface, which can be bound but not connected to. */
bool bl_address_is_any(const bl_address *address);

/* Whether the host has only an IPv6 address. It asks the resolver. */
bool bl_address_needs_ipv6(const bl_address *address);

/* Replaces a host name by its number, as binding needs. */
bool bl_address_resolve(bl_address *address, struct sockaddr_storage *resolved, bool *is_loopback,
                        bl_error *error);

typedef struct {
    char text[300];
} bl_endpoint;

/* The ZeroMQ endpoint of one of the channel daemon's sockets at this address. */
bl_endpoint bl_address_endpoint(const bl_address *address, bl_port port);
