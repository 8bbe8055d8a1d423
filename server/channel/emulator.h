/* The channel daemon's first job: being the channel. Nothing here knows of runs or workers, and
 * the functions on a buffers are safe off the event loop. */
#pragma once

#include "base/error.h"
#include "link/medium/media.h"
#include "net/message.h"
#include "shared/thread_pool.h"

/* A link as the daemon holds it. It is shared, and freed with its last reference. */
typedef struct {
    int references;
    bl_link link;
    bl_frame_sizes largest; /* among its formats */
    bool is_lazy;           /* its receiver uses lazy metrics */
    bl_wire_settings wire;
    float complex *recording;
    int64_t recording_start;
    /* A medium keeps nothing from one call to the next, so each of the pool's threads has its own.
     */
    struct {
        bl_arena arena;
        bl_media *media;
    } threads[BL_MOST_POOL_THREADS];
} bl_shared_link;

/* Makes a link with one reference. It copies the recorded matrices, which must have been checked.
 * Returns NULL on failure. */
bl_shared_link *bl_shared_link_create(const bl_config *config, ProtobufCBinaryData recording,
                                      bl_error *error);

/* Gives up one reference, and frees the link with its last. It may be NULL. */
void bl_shared_link_release(bl_shared_link *shared);

/* One batch on its way through the channel. It must not move. */
typedef struct {
    bl_shared_link *shared;
    bl_link link; /* the shared one, in the batch's format once that is chosen */
    bl_batch batch;
    bl_arena arena;
    bl_signals signals;
    bl_message *transmission; /* the transmitter's answer */
    zmq_msg_t received;
} bl_batch_buffers;

/* Takes the arrays for a batch, and a reference to its link. `weights` may be NULL. Finish the
 * buffers even if this fails for lack of memory. */
bool bl_batch_buffers_init(bl_batch_buffers *buffers, bl_shared_link *shared, bl_batch batch,
                           double *weights);

/* Frees the arrays and messages of a batch, and releases its link. */
void bl_batch_buffers_finish(bl_batch_buffers *buffers);

/* Returns the link's media for one of the pool's threads, which only that thread may ask for.
 * Returns NULL if they do not fit in memory. */
const bl_media *bl_emulator_media(bl_shared_link *shared, int thread_index,
                                  const bl_kernels *kernels, bl_error *error);

/* Draws the batch's channels and their feedback. The proposal may be NULL. */
void bl_emulator_draw(bl_batch_buffers *buffers, const bl_media *media,
                      const bl_proposal *proposal);

/* Checks the transmitter's answer, and applies the channel to it. The proposal may be NULL. */
bool bl_emulator_fade(bl_batch_buffers *buffers, const bl_media *media, const bl_proposal *proposal,
                      bl_error *error);
