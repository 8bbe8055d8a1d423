/* The live page's view of the daemons, kept up to date from the statistics socket. */
#pragma once

#include "net/connection.h"
#include "run/format.h"

typedef struct {
    bl_route route;
    void *statistics;
    bl_connection control;
    json_t *status;  /* the latest, with "connected" added */
    json_t *reports; /* by run id */
    double heard_at;
    /* Called for each "status", "run" and "signal". */
    void (*announce)(void *context, const char *event, const json_t *value);
    void *context;
} bl_feed;

/* Fill in the route and the callback first. The caller watches and closes the sockets. */
bool bl_feed_open(bl_feed *feed, void *zmq, bl_error *error);
void bl_feed_close(bl_feed *feed);

/* Takes one message off one of the sockets. */
void bl_feed_hear(bl_feed *feed, void *socket);
void bl_feed_tick(bl_feed *feed);

/* Appends the results of the runs in a list of ids with commas between, or of all for NULL. */
bool bl_feed_curves(const bl_feed *feed, const char *ids, bl_curves *curves, bl_error *error);
