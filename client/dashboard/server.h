/* The live page's web server. It only ever reads. */
#pragma once

#include "dashboard/subscriber.h"

#include <uv.h>

typedef struct bl_event_stream bl_event_stream;

typedef struct {
    const bl_subscriber *subscriber;
    const char *hosts[2]; /* names that a Host header may have, besides loopback's; may be NULL */
    struct MHD_Daemon *daemon;
    uv_poll_t poll;
    bl_event_stream *streams;
    bool closing;
} bl_page_server;

/* Starts to serve the live page. Fill in the subscriber and the hosts first. It sets the address's
 * port if that was 0. */
bool bl_page_server_open(bl_page_server *server, uv_loop_t *loop, bl_address *address,
                         const struct sockaddr_storage *resolved, bl_error *error);

/* Serves whatever is ready. Call it now and then too, for time-outs. */
void bl_page_server_serve(bl_page_server *server);

/* Sends an event to every open page. */
void bl_page_server_announce(bl_page_server *server, const char *event, const json_t *value);

/* Stops the server and frees it. The loop must have closed its handles first. */
void bl_page_server_close(bl_page_server *server);
