/* The channel daemon's first job: being the channel. Nothing here knows of runs or workers, and
 * the functions on a passage are safe off the event loop. */
#pragma once

#include "link/medium.h"
#include "net/message.h"

/* A link as the daemon holds it. It is shared, and freed with its last reference. */
typedef struct {
    int references;
    bl_link link;
    bl_wire_settings wire;
    float complex *recording;
    uint64_t recording_start;
} bl_course;

/* Copies the recorded matrices, which must have been checked. NULL on failure. */
bl_course *bl_course_create(const bl_config *config, ProtobufCBinaryData recording,
                            bl_error *error);
void bl_course_release(bl_course *course);

/* One batch on its way through the channel. It must not move. */
typedef struct {
    bl_course *course;
    bl_batch batch;
    bl_arena arena;
    bl_signals signals;
    bl_message *transmission; /* the transmitter's answer */
    zmq_msg_t received;
} bl_passage;

/* Takes a reference to the course. Finish it even if this fails for lack of memory. */
bool bl_passage_init(bl_passage *passage, bl_course *course, bl_batch batch, double *weights);
void bl_passage_finish(bl_passage *passage);

void bl_passage_draw(bl_passage *passage, const bl_kernels *kernels, const bl_law *law);

/* Checks the transmission, and applies the channel to it. */
bool bl_passage_fade(bl_passage *passage, const bl_kernels *kernels, const bl_law *law,
                     bl_error *error);

/* After fading: a few equalised points and singular values, for the live page. */
json_t *bl_passage_glimpse(const bl_passage *passage, const bl_kernels *kernels);
