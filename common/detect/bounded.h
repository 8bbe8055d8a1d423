/* Max-log bit metrics out to a bound, for the received vectors of one frame.
 *
 * A digit is the part of a vector that has its own bits: one axis of a QAM symbol, or a whole HEX
 * symbol. A bit's gap is the least metric with that bit opposite to the closest point's, less the
 * closest point's own. It is the size of the bit's LLR. */
#pragma once

#include "base/arena.h"
#include "detect/triangle.h"
#include "modem/constellation.h"

/* The vectors that one call takes. */
enum { BL_SEARCH_VECTORS = 128 };

typedef struct {
    float metric;
    uint8_t labels[BL_MAX_UNKNOWNS]; /* by digit */
} bl_closest;

/* Some vectors, and what is known of them. Bits are [vector][digit][bit], the lowest first. */
typedef struct {
    const bl_triangle *triangle;
    int count;
    const float *y; /* in the triangle's basis: entry i of vector v is y[i * stride + v] */
    size_t stride;
    bl_closest *closest;
    float *gaps;
} bl_vectors;

typedef struct {
    const atomic_bool *cancel;
    uint64_t *multiplications; /* added to */
} bl_search_effort;

typedef struct bl_bounded_search bl_bounded_search;

/* Makes a search over so many real unknowns. The constellation must outlive it. Returns NULL if the
 * arena is out of memory. */
bl_bounded_search *bl_bounded_create(bl_arena *arena, const bl_kernels *kernels,
                                     const bl_constellation *constellation, int unknowns);

/* Finds the closest points, and each bit's gap or else the bound, whichever is less. `noise` is N0,
 * which only guides the search. False if cancelled. */
bool bl_bounded_closest(bl_bounded_search *search, bl_vectors vectors, float bound, float noise,
                        bl_search_effort effort);

/* Given the closest points, and in `gaps` a bound for each bit, lowers each to the bit's true gap
 * if that is less. A bound of 0 costs nothing. False if cancelled. */
bool bl_bounded_gaps(bl_bounded_search *search, bl_vectors vectors, bl_search_effort effort);
