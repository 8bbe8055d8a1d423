/* HARQ over one drop: which payload each frame carries, and what the receiver has kept of it.
 *
 * The processes take the frames in turn. Each sends its payload until that is decoded or has had
 * all its attempts, and learns which before its next turn. So the frames of one round do not depend
 * on each other, and can be on their way together. A payload has the number of the frame that first
 * carried it. */
#pragma once

#include "link/framing.h"
#include "link/transmission.h"

/* What became of each counted frame. */
typedef struct {
    uint32_t *errors;  /* in its payload, after this attempt */
    uint8_t *attempts; /* before this one */
    uint64_t *multiplications;
    uint32_t *iterations;
} bl_outcomes;

/* Frames that can be sent now. */
typedef struct {
    bl_transmission transmission; /* with no frames if the drop is over */
    float *soft;                  /* their soft buffers */
    bool has_repeats;             /* without any, those are all zero */
    bl_outcomes results;          /* for the receiver to fill, all but the attempts */
} bl_round;

typedef struct bl_harq bl_harq;

/* The link must outlive the result. Returns NULL if the arena is out of memory. */
bl_harq *bl_harq_create(bl_arena *arena, const bl_link *link);

/* Starts the drop that holds these counted frames, from its warm-up on. Their outcomes will go to
 * `out`. */
void bl_harq_start(bl_harq *harq, bl_batch counted, bl_outcomes out);

/* The next frames, of which there are at most `most`. */
bl_round bl_harq_begin_round(bl_harq *harq, int most);

/* Takes the results of the round that was begun last. */
void bl_harq_end_round(bl_harq *harq, const bl_round *round);
