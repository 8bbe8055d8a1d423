/* The sphere decoder: exact max-log bit metrics, or the closest point alone, for one frame. */
#pragma once

#include "base/arena.h"
#include "modem/constellation.h"

#include <stdatomic.h>

typedef struct {
    const bl_constellation *constellation;
    int size;   /* symbols in a vector */
    bool split; /* R is real and the constellation is QAM */
    bool l1;
    bool hard;     /* LLRs of +-1 from the closest point */
    bool counting; /* count multiplications */
} bl_sphere_spec;

typedef struct bl_sphere bl_sphere;

/* Makes a sphere decoder for one lane. The constellation must outlive it. Returns NULL if the arena
 * is out of memory. */
bl_sphere *bl_sphere_create(bl_arena *arena, const bl_sphere_spec *spec);

/* Takes this lane's R: size x size, upper triangular, with a real diagonal. */
void bl_sphere_prepare(bl_sphere *sphere, const bl_lanes *r, int lane);

/* Writes this lane's metric(1) - metric(0) for the bits of y's symbols; those of symbol n start at
 * llrs[first_bits[n]]. Adds to the count if counting. False if cancelled. */
bool bl_sphere_search(const bl_sphere *sphere, const bl_lanes *y, int lane, const int *first_bits,
                      bl_reals *llrs, const atomic_bool *cancel, uint64_t *multiplications);
