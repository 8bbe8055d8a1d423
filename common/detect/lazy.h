/* Lazy metrics: a sphere decoder that searches for each bit's opposite value only out to a bound,
 * and further only when asked. A bit with no such point gets the bound as its LLR's size.
 *
 * If a maximum-likelihood decoder's codeword goes against no bounded bit, it is also the best for
 * the full metrics: raising a bounded LLR would leave its cost alone, and could only raise the
 * others'. So only the bits that it goes against need wider bounds. */
#pragma once

#include "base/arena.h"
#include "mimo/layout.h"

/* A frame's metrics. */
typedef struct {
    bl_reals *llrs;    /* metric(1) - metric(0); divided by N0 these are the LLRs */
    uint32_t *bounded; /* sliced: the true size is only known to be at least that */
} bl_metrics;

typedef struct {
    const atomic_bool *cancel;
    uint64_t multiplications[BL_LANES];
} bl_effort;

typedef struct {
    const bl_kernels *kernels;
    const bl_constellation *constellation;
    const bl_group *group;
    bool hard;        /* LLRs of +-1 from the closest point */
    size_t codewords; /* the most that a frame has on one channel */
    double llr_limit; /* above 0: the bound in units of N0, for a decoder that asks for no more */
} bl_lazy_spec;

/* The work space, and what is kept of one channel's vectors. NULL if out of memory. */
typedef struct bl_lazy bl_lazy;
typedef struct bl_lazy_channel bl_lazy_channel;
bl_lazy *bl_lazy_create(bl_arena *arena, const bl_lazy_spec *spec);
bl_lazy_channel *bl_lazy_add_channel(const bl_lazy *lazy, bl_arena *arena);

/* Takes the frames' R, and forgets the vectors so far. */
void bl_lazy_prepare(bl_lazy *lazy, bl_lazy_channel *channel, const bl_lanes *r, int frames);

/* Keeps Q^H y of the group's vector v, in the codeword whose bits start at `first_bit`. */
void bl_lazy_add(const bl_lazy *lazy, bl_lazy_channel *channel, const bl_lanes *y, int v,
                 size_t first_bit);

/* Writes the metrics of all that has been added, and marks those that are bounded. `noise` is N0.
 * False if cancelled. */
bool bl_lazy_search(bl_lazy *lazy, bl_lazy_channel *channel, double noise, int frames,
                    bl_metrics metrics, bl_effort *effort);

/* Widens the bounds of the bits that `wanted` marks, which is sliced too. False if cancelled. */
bool bl_lazy_refine(bl_lazy *lazy, const bl_lazy_channel *channel, const uint32_t *wanted,
                    bl_metrics metrics, bl_effort *effort);
