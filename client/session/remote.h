/* Talking to the channel daemon. Every request is safe to repeat, so a lost one is just repeated.
 */
#pragma once

#include "net/connection.h"
#include "net/report.h"
#include "run/result.h"

#include <jansson.h>

typedef struct {
    bl_route route;
    const char *peer; /* what it is called in messages */
    void *zmq;
    bl_connection control;
    uint64_t last_ticket;
    /* Why the latest request failed. */
    bool was_silent;
    Beamlink__Refusal__Cause cause;
} bl_remote;

/* Connects to the daemon that the settings or the environment name. */
bool bl_remote_open(bl_remote *remote, const bl_settings *settings, bl_error *error);

/* Connects to the control socket of a `beamlink fade`, which answers as a daemon does. */
bool bl_remote_open_fade(bl_remote *remote, const bl_route *route, bl_error *error);

/* Sends the daemon statistics to publish, without waiting. It logs once if they are refused. */
void bl_remote_publish(bl_remote *remote, Beamlink__Envelope__BodyCase body, json_t *statistics);

/* Closes the remote's sockets. */
void bl_remote_close(bl_remote *remote);

/* The answer, which has the expected body. NULL after a refusal, three seconds of silence or
 * Ctrl-C; only a stop outlasts Ctrl-C. A request with ticket 0 is given a new ticket. */
bl_message *bl_remote_ask(bl_remote *remote, bl_envelope *request,
                          Beamlink__Envelope__BodyCase expected, bl_error *error);

/* Sends a fetch or a stop for one run, and returns the answer as bl_remote_ask does. */
bl_message *bl_remote_ask_about(bl_remote *remote, Beamlink__Envelope__BodyCase verb,
                                const char *id, bl_error *error);

/* Returns the daemon's workers and runs, for the caller to release, or NULL on failure. */
json_t *bl_remote_survey(bl_remote *remote, bl_error *error);

/* Writes a random id, for a run or a tunnel. */
void bl_choose_id(char id[BL_MAX_RUN_ID + 1]);

/* The exit status for the latest failure. */
int bl_remote_status(const bl_remote *remote);

/* A statistics socket for one run's reports, or with NULL for all. NULL on failure. */
void *bl_remote_subscribe(const bl_remote *remote, const char *id, bl_error *error);

/* The next report to be published within this many seconds, or NULL. */
bl_message *bl_remote_listen(void *statistics, double seconds);

/* Reads the result in a run's report. Returns the report's JSON, for the caller to release, or NULL
 * on failure. Free the result even then. */
json_t *bl_report_read(const Beamlink__Report *report, bl_result *result, bl_error *error);
