/* The closest-point problem |y - R x| in real numbers, made ready for a tree search.
 *
 * Unknown 2n is the real part of symbol n and unknown 2n + 1 its imaginary part; after the real
 * split, unknown n is one axis of symbol n. Each is measured in its own points' spacing. */
#pragma once

#include "base/arena.h"
#include "modem/constellation.h"

_Static_assert(BL_MAX_UNKNOWNS == 2 * BL_MAX_LAYERS, "a symbol has two real parts");

/* This lane's complex R, of size x size, as the real matrix on those unknowns, by rows. */
void bl_lattice_real_matrix(const bl_constellation *constellation, const bl_lanes *r, int size,
                            bool split, int lane, double *real);

/* One order in which to decide the unknowns. With z = R^-1 y, the unknown at depth k is best at
 * centre_k = z + sum over j < k of pulls[k][j] miss_j, where miss_j is the value chosen at depth j
 * less its centre, and costs weights[k] miss_k^2 (or weights[k] |miss_k| with the l1 metric). */
typedef struct {
    uint8_t unknowns[BL_MAX_UNKNOWNS]; /* by depth */
    double *weights;
    double *pulls; /* row k starts at k (k - 1) / 2 */
} bl_order;

typedef struct {
    int unknowns;
    int width; /* unknowns that stay together, last one first: 2 for HEX, else 1 */
    bool l1;
    double *inverse; /* R^-1 by rows */
} bl_lattice;

/* Sets a lattice up for so many unknowns, in digits of `width`. If the arena runs out of memory it
 * sets arena->failed. */
void bl_lattice_init(bl_lattice *lattice, bl_arena *arena, int unknowns, int width, bool l1);

/* Takes the arrays for an order of so many unknowns. If the arena runs out of memory it sets
 * arena->failed. */
void bl_order_init(bl_order *order, bl_arena *arena, int unknowns);

/* Gives the lattice a new channel, as the upper triangular R by rows. */
void bl_lattice_set(bl_lattice *lattice, const double *r);

/* Puts digit `first` (a run of `width` unknowns) on top unless it is negative, and then always
 * the most reliable of the rest. The l1 metric belongs to R itself, so it keeps R's order. */
void bl_lattice_order(const bl_lattice *lattice, int first, bl_order *order);
