/* Automatic repeat request: packets from their arrival to their delivery. It queues them, cuts them
 * into frames, and sends failed frames again. `send` and `tunnel` both use it. It has no clock and
 * no I/O, and counts time in frames on the air.
 *
 * Frames go in bursts. The sender learns after a burst which of them failed, at no cost in air
 * time, and those lead the next burst. Packets leave in the order in which they came. */
#pragma once

#include "link/adaptation/adapter.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { BL_CRC_BYTES = 4 };

/* Whoever chooses the format of each new frame, where the link adapts. */
typedef struct {
    void *context;
    bl_decision (*choose)(void *context, uint64_t time);
    void (*learn)(void *context, bl_decision decision, bool has_failed);
} bl_arq_chooser;

typedef struct {
    size_t frame_bytes, data_bytes; /* a frame, and what it carries before any CRC */
    bool has_crc;                   /* without one, every frame is taken as it was decoded */
    int retries;                    /* how often a frame that fails is sent again */
    int queue;                      /* the most packets that are held */
    int burst;                      /* the most frames that are sent together */
    size_t soft;        /* floats in a frame's soft buffer, or 0 if attempts are not combined */
    bool shares_frames; /* a frame is filled up from the next packets */
    /* All NULL for one format. Otherwise the sizes above are the largest, and frames have a CRC.
     * Unless attempts are combined, a burst is one frame, and the bytes of one that fails are cut
     * anew. */
    bl_arq_chooser chooser;
} bl_arq_spec;

/* What the frames of a burst bring with them, where attempts are combined or formats chosen. */
typedef struct {
    uint64_t *first_times;  /* at which each frame was first sent */
    uint8_t *failures;      /* so far */
    float *soft;            /* what those attempts left, or zeros; NULL if they are not combined */
    size_t soft_size;       /* of each frame's */
    bl_decision *decisions; /* NULL for one format */
} bl_attempts;

typedef struct {
    uint8_t *sent, *received;
    size_t size;
    double arrival;
    size_t cut;    /* bytes that have been put in frames */
    int unsettled; /* frames that may still be sent again */
    uint64_t end;  /* the time at which its latest frame is over */
    bool is_lost;  /* some frame never got through, and `received` has its last, faulty copy */
} bl_packet;

/* What became of one burst. */
typedef struct {
    uint64_t frames, retries, frame_errors;
    uint64_t lost_frames, lost_bytes; /* that failed, and will not be sent again */
} bl_arq_counts;

typedef struct bl_arq bl_arq;

/* Returns NULL if out of memory. */
bl_arq *bl_arq_create(bl_arq_spec spec);

/* Frees it, and any packets that it still holds. It may be NULL. */
void bl_arq_destroy(bl_arq *arq);

/* Copies a packet into the queue. Returns false if the packet is empty or there is no room. */
bool bl_arq_offer(bl_arq *arq, const uint8_t *bytes, size_t size, double arrival);

/* The earliest time at which the next burst can start, or infinity if there is nothing to send. */
double bl_arq_next_burst(const bl_arq *arq);

/* Writes the frames of a burst, and returns how many there are. The burst starts at `time`, which
 * must not be before bl_arq_next_burst. Call bl_arq_end_burst before beginning another. */
int bl_arq_begin_burst(bl_arq *arq, uint64_t time, uint8_t *frames);

/* The history of the burst that was begun last, or NULL if its frames have none. The caller
 * updates the soft buffers. */
const bl_attempts *bl_arq_attempts(const bl_arq *arq);

/* Takes what the receiver decoded of each frame of the burst that was begun last. */
bl_arq_counts bl_arq_end_burst(bl_arq *arq, const uint8_t *decoded);

/* Returns the oldest packet, if none of its frames will be sent again, and otherwise NULL. It is
 * due at its `end`. */
const bl_packet *bl_arq_settled(const bl_arq *arq);

/* Frees the packet that bl_arq_settled has just returned. */
void bl_arq_remove_settled(bl_arq *arq);
