/* Finds the lazy metrics on which a decision still rests. detect/lazy.c says why the others need no
 * further search. */
#pragma once

#include "detect/algorithm.h"
#include "link/framing.h"

typedef struct bl_doubts bl_doubts;

/* Takes the framing's table of places. The framing must outlive the result. Returns NULL if the
 * arena is out of memory. */
bl_doubts *bl_doubts_create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing,
                            const uint32_t *places);

/* Marks the bounded bits that the decoded frames go against, after the decoder's pass of this
 * number, counting from 1. Returns the marks, sliced and by place, or NULL if there are none. */
const uint32_t *bl_doubts_find(bl_doubts *doubts, const uint32_t *decoded, bl_metrics metrics,
                               int pass);
