/* Starting a run on the daemons, and staying with it through their faults. */
#pragma once

#include "session/remote.h"

#include <jansson.h>

typedef struct {
    bl_remote *remote;
    char id[BL_MAX_RUN_ID + 1];
    /* The latest that is known. With `is_ours`, a daemon that has forgotten the run gets it again.
     */
    bl_result *result;
    const float complex *recording;
    bool is_ours;
    /* The search for a target that the run is a step of, and its id. NULL for any other run. */
    const bl_result *search;
    const char *search_id;
    void (*observe)(const json_t *report, void *context); /* may be NULL */
    void *context;

    Beamlink__Report__State state;
    bl_error notice, waiting; /* as last logged */
    double waiting_since, logged_at;
} bl_following;

/* Chooses the id, and starts the run from the result's counts. */
bool bl_follow_start(bl_following *following, bl_error *error);

/* Returns the exit status once the run has ended, or at Ctrl-C, which stops a run that is ours. */
int bl_follow(bl_following *following, bl_error *error);
