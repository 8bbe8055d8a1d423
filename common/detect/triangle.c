#include "detect/triangle.h"

#include <math.h>

static void set_reciprocal(bl_triangle *t, int level)
{
    const float diagonal = t->columns[level * t->size + level];
    t->reciprocals[level] = diagonal > 1e-24f ? 1 / diagonal : 0;
}

void bl_triangle_init(bl_triangle *triangle, int size, const double *r)
{
    triangle->size = size;
    for (int column = 0; column < size; column++) {
        triangle->unknowns[column] = (uint8_t)column;
        for (int row = 0; row < size; row++)
            triangle->columns[column * size + row] =
                row <= column ? (float)r[row * size + column] : 0;
        set_reciprocal(triangle, column);
    }
}

/* Exchanges two neighbouring columns, and clears the entry that this puts below the diagonal. The
 * diagonal stays positive. */
static bl_reflection exchange(bl_triangle *t, int level)
{
    const ptrdiff_t size = t->size;
    float *lower = t->columns + level * size, *upper = lower + size;
    for (int row = 0; row <= level + 1; row++) {
        const float entry = lower[row];
        lower[row] = upper[row];
        upper[row] = entry;
    }
    const uint8_t unknown = t->unknowns[level];
    t->unknowns[level] = t->unknowns[level + 1];
    t->unknowns[level + 1] = unknown;

    const double a = lower[level], b = lower[level + 1], length = sqrt(a * a + b * b);
    const bl_reflection f = {.row = level,
                             .cosine = length > 0 ? (float)(a / length) : 1,
                             .sine = length > 0 ? (float)(b / length) : 0};
    for (float *pair = upper + level; pair < t->columns + size * size; pair += size) {
        const float first = pair[0], second = pair[1];
        pair[0] = f.cosine * first + f.sine * second;
        pair[1] = f.sine * first - f.cosine * second;
    }
    lower[level] = (float)length;
    lower[level + 1] = 0;
    set_reciprocal(t, level);
    set_reciprocal(t, level + 1);
    return f;
}

bl_reflection *bl_triangle_raise(bl_triangle *triangle, int unknown, int level,
                                 bl_reflection *reflections)
{
    for (int at = 0; at < level; at++)
        if (triangle->unknowns[at] == unknown)
            *reflections++ = exchange(triangle, at);
    return reflections;
}

static void reflect_rows(bl_reflection f, float *restrict first, float *restrict second,
                         size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float a = first[i], b = second[i];
        first[i] = f.cosine * a + f.sine * b;
        second[i] = f.sine * a - f.cosine * b;
    }
}

void bl_reflect(const bl_reflection *first, const bl_reflection *end, float *y, size_t stride,
                size_t count)
{
    for (const bl_reflection *f = first; f < end; f++)
        reflect_rows(*f, y + (size_t)f->row * stride, y + (size_t)(f->row + 1) * stride, count);
}
