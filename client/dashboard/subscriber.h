/* The live page's view of the daemons, kept up to date from the statistics socket. */
#pragma once

#include "net/connection.h"
#include "run/curves.h"
#include "run/result_json.h"

typedef struct {
    bl_route route;
    void *statistics;
    bl_connection control;
    json_t *status;  /* the latest, with "connected" added */
    json_t *reports; /* by run id */
    double heard_at;
    /* Called for each "status", "run", "signal", "tunnel" and "network". */
    void (*announce)(void *context, const char *event, const json_t *value);
    void *context;
} bl_subscriber;

/* Connects to the daemon. Fill in the route and the callback first. The caller watches and closes
 * the sockets. */
bool bl_subscriber_open(bl_subscriber *subscriber, void *zmq, bl_error *error);

/* Frees what the subscriber has heard, but does not close its sockets. */
void bl_subscriber_close(bl_subscriber *subscriber);

/* Takes one message off one of the sockets. */
void bl_subscriber_hear(bl_subscriber *subscriber, void *socket);

/* Starts the connection over if the daemon has been silent for long. Call it regularly. */
void bl_subscriber_tick(bl_subscriber *subscriber);

/* Appends the results of the runs in a list of ids with commas between, or of all for NULL. */
bool bl_subscriber_curves(const bl_subscriber *subscriber, const char *ids, bl_curves *curves,
                          bl_error *error);
