/* An array of numbers as a file keeps it, in any type and order. */
#pragma once

#include "base/error.h"

#include <complex.h>
#include <stddef.h>

enum { BL_MOST_AXES = 12 };

typedef struct {
    int axes;
    size_t shape[BL_MOST_AXES], count;
    enum { BL_FLOATING, BL_SIGNED, BL_UNSIGNED } kind;
    size_t part_size; /* of a real number */
    bool is_complex, is_fortran, is_swapped;
    bool is_from_matlab;
    bool is_stacked; /* its last axis counts the cells or structs that held it */
    const char *data;
    char *storage; /* what holds the data, for the owner to free; may be NULL */
} bl_array;

/* Adds a last axis of this length. Returns false if the array then has too many axes, or too many
 * values to count. */
bool bl_array_add_axis(bl_array *array, size_t length);

/* The bytes of one value, real or complex. */
static inline size_t bl_array_value_size(const bl_array *array)
{
    return array->part_size * (array->is_complex ? 2 : 1);
}

/* One of the array's values. The index counts in C order, whatever the file's own order is. */
double complex bl_array_at(const bl_array *array, size_t index);

/* Such as "(200, 2, 2)". */
typedef struct {
    char text[128];
} bl_shape_text;

/* The array's shape as text, such as "(200, 2, 2)". */
bl_shape_text bl_array_shape(const bl_array *array);

/* Checks the count, for a reader that has not unpacked the values yet. */
bool bl_array_check_size(const bl_array *array, size_t most_values, bl_error *error);
