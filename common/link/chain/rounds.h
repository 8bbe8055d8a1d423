/* One drop of a link with HARQ or adaptation: which payload each frame carries, in which format,
 * and what the receiver has kept of it.
 *
 * The processes take the frames in turn. Each sends its payload until that is decoded or has had
 * all its attempts, and learns which before its next turn. So the frames of one round do not depend
 * on each other, and can be on their way together. With adaptation each has a format of its own, so
 * they are handed out one at a time. A link without HARQ has one process. */
#pragma once

#include "link/adaptation/adapter.h"
#include "link/framing.h"
#include "link/transmission.h"

/* What a frame carried. */
typedef struct {
    int attempts; /* before this one */
    bl_choice choice;
    size_t frame_bits;
} bl_attempt;

/* What became of each counted frame. */
typedef struct {
    uint32_t *errors; /* in its payload, after this attempt */
    bl_attempt *attempts;
    uint64_t *multiplications;
    uint32_t *iterations;
} bl_outcomes;

/* Frames that can be sent now. */
typedef struct {
    bl_transmission transmission; /* with no frames if the drop is over */
    bl_choice choice;             /* of the format, which takes the place of the transmission's */
    float *soft;                  /* their soft buffers, or NULL without HARQ */
    bool has_repeats;             /* without any, those are all zero */
    bl_outcomes results;          /* for the receiver to fill, all but the attempts */
} bl_round;

typedef struct bl_rounds bl_rounds;

/* The link must outlive the result. Returns NULL if the arena is out of memory. */
bl_rounds *bl_rounds_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* Starts the drop that holds these counted frames, from its warm-up on. Their outcomes will go to
 * `out`. */
void bl_rounds_start(bl_rounds *rounds, bl_batch counted, bl_outcomes out);

/* The next frames, of which there are at most `most`. */
bl_round bl_rounds_begin(bl_rounds *rounds, int most);

/* Completes a round once its channel has been drawn. A link that adapts chooses its format here. */
void bl_rounds_choose(bl_rounds *rounds, bl_round *round, const float complex *feedback);

/* Takes the results of the round that was begun last. */
void bl_rounds_end(bl_rounds *rounds, const bl_round *round);
