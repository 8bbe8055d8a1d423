#include "arrays/array.h"

#include "base/text.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

bool bl_array_add_axis(bl_array *array, size_t length)
{
    if (array->axes == BL_MOST_AXES)
        return false;
    array->shape[array->axes++] = length;
    return !__builtin_mul_overflow(array->axes > 1 ? array->count : 1, length, &array->count);
}

static double from_half(uint64_t bits)
{
    const int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    const double size = exponent == 31 ? INFINITY
                        : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                       : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static double part_at(const bl_array *array, size_t index)
{
    union {
        char bytes[sizeof(double)];
        uint64_t bits;
        float narrow;
        double wide;
    } part = {.bytes = {0}};
    const size_t size = array->part_size;
    for (size_t i = 0; i < size; i++)
        part.bytes[i] = array->data[index * size + (array->is_swapped ? size - 1 - i : i)];
    if (array->kind == BL_FLOATING)
        return size == sizeof(double)  ? part.wide
               : size == sizeof(float) ? part.narrow
                                       : from_half(part.bits);
    const uint64_t sign = array->kind == BL_SIGNED && size ? (uint64_t)1 << (8 * size - 1) : 0;
    return sign ? (double)(int64_t)((part.bits ^ sign) - sign) : (double)part.bits;
}

double complex bl_array_at(const bl_array *array, size_t index)
{
    if (array->is_fortran) {
        size_t rest = index;
        index = 0;
        for (int axis = array->axes; axis--; rest /= array->shape[axis])
            index = index * array->shape[axis] + rest % array->shape[axis];
    }
    if (!array->is_complex)
        return part_at(array, index);
    return __builtin_complex(part_at(array, 2 * index), part_at(array, 2 * index + 1));
}

bl_shape_text bl_array_shape(const bl_array *array)
{
    bl_shape_text shape = {.text = "("};
    for (int axis = 0; axis < array->axes; axis++)
        bl_text_append(shape.text, sizeof shape.text, "%s%zu", axis ? ", " : "",
                       array->shape[axis]);
    bl_text_append(shape.text, sizeof shape.text, ")");
    return shape;
}

/* A real array may hold the two parts of each value. */
bool bl_array_check_size(const bl_array *array, size_t most_values, bl_error *error)
{
    return array->count / (array->is_complex ? 1 : 2) <= most_values ||
           bl_fail(error, "it has %zu values; the limit is %zu", array->count, most_values);
}
