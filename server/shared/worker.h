/* A daemon that joins the channel daemon and does one stage of the chain for it. */
#pragma once

#include "base/error.h"
#include "link/batch.h"
#include "link/stage_cache.h"
#include "net/message.h"

/* One batch, from its arrival to its answer. */
typedef struct {
    bl_message *message;
    const Beamlink__Work *work;
    const bl_link *link;
    bl_batch batch;
    atomic_bool cancel;
    bl_arena arena; /* for the answer's arrays */
    Beamlink__Done answer;
    zmq_msg_t samples; /* sent with the answer, unless empty */
    bl_error error;
} bl_request;

typedef struct {
    const char *program, *summary;
    Beamlink__Hello__Role role;
    /* Both run off the event loop. */
    bl_stage_maker create_stage;
    bool (*perform)(void *stage, bl_request *request);
} bl_role;

/* Runs a worker in this role until it is told to stop. Returns the exit status. */
int bl_worker_main(const bl_role *role, int argc, char **argv);
