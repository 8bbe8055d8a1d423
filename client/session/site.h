/* The live page's web server. It only ever reads. */
#pragma once

#include "session/feed.h"

#include <uv.h>

typedef struct bl_viewer bl_viewer;

typedef struct {
    const bl_feed *feed;
    const char *hosts[2]; /* names that a Host header may have, besides loopback's; may be NULL */
    struct MHD_Daemon *server;
    uv_poll_t poll;
    bl_viewer *viewers;
    bool closing;
} bl_site;

/* Fill in the feed and the hosts first. Sets the address's port if that was 0. */
bool bl_site_open(bl_site *site, uv_loop_t *loop, bl_address *address,
                  const struct sockaddr_storage *resolved, bl_error *error);

/* Serves whatever is ready. Call it now and then too, for time-outs. */
void bl_site_serve(bl_site *site);

/* Sends an event to every open page. */
void bl_site_announce(bl_site *site, const char *event, const json_t *value);

/* Once the loop has closed its handles. */
void bl_site_close(bl_site *site);
