/* The first step of every tree search. The group's channel is factored as Q R, with its symbols in
 * some order, and the received cells are rotated by Q^H. Then |y - H x| is |Q^H y - R x|, in which
 * each layer depends only on those after it. */
#pragma once

#include "detect/algorithm.h"

/* One order of a group's symbols. */
typedef struct {
    int symbols[BL_MAX_LAYERS]; /* in each layer */
    int skipped;                /* first layers, which the search leaves out */
} bl_layering;

/* Puts the symbol `top` in the last layer, and the others in turn before it. */
bl_layering bl_layering_with_top(const bl_group *group, int top, int skipped);

typedef struct {
    bl_lanes *q_adjoint, *r; /* each size x size */
} bl_factors;

/* Takes room for a group's factors. If the arena runs out of memory it sets arena->failed. */
bl_factors bl_factors_take(bl_arena *arena, const bl_group *group);

/* The work space for factoring and rotating. */
typedef struct {
    const bl_detector_spec *spec;
    bl_lanes *ordered, *rotated;
} bl_factorizer;

/* Takes the work space. If the arena runs out of memory it sets arena->failed. */
bl_factorizer bl_factorizer_take(bl_arena *arena, const bl_detector_spec *spec);

/* Writes the factors of the channel, with its symbols in this order. */
void bl_factorize(const bl_factorizer *work, const bl_layering *layering,
                  const bl_group_channel *given, bl_factors factors);

/* Returns Q^H Phi^H y for vector v of each codeword, without the skipped layers. One codeword's
 * values start the group's size after the last one's. They are valid until the next call. */
const bl_lanes *bl_rotate(const bl_factorizer *work, const bl_layering *layering,
                          bl_factors factors, const bl_codewords *codewords, int v);
