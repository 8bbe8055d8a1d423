/* One direction's packets, from their arrival to their delivery: the queue, the cutting into
 * frames, and the retries. It has no clock and no I/O. Time is in slots, each one frame long on the
 * air.
 *
 * Frames go in bursts. The sender learns after a burst which of them failed, at no cost in air
 * time, and those lead the next burst. Packets leave in order. */
#pragma once

#include "link/link.h"

typedef struct {
    size_t frame_bytes, data_bytes; /* a frame, and what it carries before its CRC */
    int retries;
    int queue; /* the most packets that it holds */
    int burst; /* the most frames */
} bl_arq_spec;

typedef struct {
    uint8_t *sent, *received;
    size_t size;
    double arrival; /* slots */
    size_t cut;     /* bytes that have been put in frames */
    int unsettled;  /* frames that may still be sent again */
    uint64_t end;   /* of its latest frame */
    bool is_lost;
} bl_packet;

typedef struct {
    uint64_t frames, retries, frame_errors;
} bl_arq_counts;

typedef struct bl_arq bl_arq;

/* NULL if out of memory. */
bl_arq *bl_arq_create(bl_arq_spec spec);
void bl_arq_destroy(bl_arq *arq);

/* False if there is no room for the packet. */
bool bl_arq_offer(bl_arq *arq, const uint8_t *bytes, size_t size, double arrival);

/* The slot in which the next burst would start, or infinity if there is nothing to send. */
double bl_arq_next_burst(const bl_arq *arq);

/* Writes the frames of a burst that starts in this slot, which is not before that one, and returns
 * how many. The second function must then get what the receiver made of them. */
int bl_arq_begin_burst(bl_arq *arq, uint64_t slot, uint8_t *frames);
bl_arq_counts bl_arq_end_burst(bl_arq *arq, const uint8_t *decoded);

/* The oldest packet, if none of its frames will be sent again; or NULL. It is due at its `end`. */
const bl_packet *bl_arq_settled(const bl_arq *arq);
void bl_arq_remove_settled(bl_arq *arq);
