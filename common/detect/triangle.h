/* The triangular factor of a real channel, whose unknowns can be put in any order. Only reflections
 * are applied, so |y - R x| keeps its accuracy however deep the fade. */
#pragma once

#include "kernels/kernels.h"

/* Of rows `row` and `row` + 1: [cosine, sine; sine, -cosine]. */
typedef struct {
    int row;
    float cosine, sine;
} bl_reflection;

/* What the kernel's bl_walk points to. */
typedef struct {
    int size;
    uint8_t unknowns[BL_MAX_UNKNOWNS]; /* by level */
    float reciprocals[BL_MAX_UNKNOWNS];
    float columns[BL_MAX_UNKNOWNS * BL_MAX_UNKNOWNS]; /* only size x size are used */
} bl_triangle;

/* Takes R by rows, with its unknowns in their own order. */
void bl_triangle_init(bl_triangle *triangle, int size, const double *r);

/* How much of the structure a triangle of this size uses. That much is a whole copy. */
static inline size_t bl_triangle_bytes(int size)
{
    return offsetof(bl_triangle, columns) + (size_t)size * (size_t)size * sizeof(float);
}

/* Moves the unknown up to the level, past those in between. Appends the reflections that y needs
 * too, one for each level passed, and returns the new end of that list. */
bl_reflection *bl_triangle_raise(bl_triangle *triangle, int unknown, int level,
                                 bl_reflection *reflections);

/* Applies the reflections from `first` up to `end` to `count` vectors, whose entry i is at y[i *
 * stride]. */
void bl_reflect(const bl_reflection *first, const bl_reflection *end, float *y, size_t stride,
                size_t count);
