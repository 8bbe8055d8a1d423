#include "input/npy.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static const char MAGIC[] = "\x93NUMPY";
enum { MAGIC_SIZE = sizeof MAGIC - 1, LONGEST_HEADER = 4096 };

bool bl_npy_has_magic(const char *bytes, size_t size)
{
    return size >= MAGIC_SIZE && memcmp(bytes, MAGIC, MAGIC_SIZE) == 0;
}

/* The header is a Python dictionary. Returns where the key's value starts, or "". */
static const char *value_of(const char *header, const char *key)
{
    const char *found = strstr(header, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

static bool read_type(bl_npy *array, const char *type, bl_error *error)
{
    static const char *const known[] = {"f4", "f8", "c8", "c16"};
    const int length = (int)strcspn(type, "'\"");
    for (size_t i = 0; i < BL_COUNT(known); i++)
        if (length == 1 + (int)strlen(known[i]) && strchr("<>=", *type) &&
            strncmp(type + 1, known[i], strlen(known[i])) == 0) {
            array->is_swapped = *type == '>';
            array->is_complex = i >= 2;
            array->part_size = i % 2 ? sizeof(double) : sizeof(float);
            return true;
        }
    return bl_fail(error, "its dtype is '%.*s'; expected complex64 or complex128",
                   BL_MIN(length, 20), type);
}

static bool read_shape(bl_npy *array, const char *text, bl_error *error)
{
    array->count = array->shape[0] = array->shape[1] = array->shape[2] = array->shape[3] = 1;
    if (*text++ != '(')
        return bl_fail(error, "its header has no shape");
    for (char *end; *(text += strspn(text, ", L")) != ')'; text = end) {
        const size_t length = strtoull(text, &end, 10);
        if (*text < '0' || *text > '9' ||
            __builtin_mul_overflow(array->count, length, &array->count))
            return bl_fail(error, "its header has no valid shape");
        if (array->dimensions++ == BL_NPY_DIMENSIONS)
            return bl_fail(error, "its shape has more than %d dimensions", BL_NPY_DIMENSIONS);
        memmove(array->shape, array->shape + 1, sizeof array->shape - sizeof length);
        array->shape[BL_NPY_DIMENSIONS - 1] = length;
    }
    return true;
}

bool bl_npy_parse(bl_npy *array, const char *bytes, size_t size, bl_error *error)
{
    *array = (bl_npy){0};
    if (!bl_npy_has_magic(bytes, size))
        return bl_fail(error, "not a .npy file; write one array with numpy.save");
    uint32_t length = 0;
    const size_t start = size > MAGIC_SIZE && bytes[MAGIC_SIZE] == 1 ? 10 : 12;
    if (size >= start)
        memcpy(&length, bytes + MAGIC_SIZE + 2, start - MAGIC_SIZE - 2);
    if (size < start + length)
        return bl_fail(error, "the file is truncated inside its header");
    char header[LONGEST_HEADER];
    snprintf(header, sizeof header, "%.*s", (int)BL_MIN(length, LONGEST_HEADER), bytes + start);
    const char *order = value_of(header, "fortran_order");
    array->is_fortran = *order == 'T';
    array->data = bytes + start + length;
    if (!read_type(array, value_of(header, "descr"), error) ||
        !read_shape(array, value_of(header, "shape"), error))
        return false;
    if (*order != 'T' && *order != 'F')
        return bl_fail(error, "its header has no fortran_order");
    const size_t item = array->part_size * (array->is_complex ? 2 : 1),
                 left = size - start - length;
    if (left / item < array->count)
        return bl_fail(error, "the file is truncated: it has %zu of its %zu values", left / item,
                       array->count);
    return left == array->count * item ||
           bl_fail(error, "%zu bytes follow its array; save one array in a file",
                   left - array->count * item);
}

static double part_at(const bl_npy *array, size_t index)
{
    union {
        char bytes[sizeof(double)];
        float narrow;
        double wide;
    } part = {{0}};
    const size_t size = array->part_size;
    for (size_t i = 0; i < size; i++)
        part.bytes[i] = array->data[index * size + (array->is_swapped ? size - 1 - i : i)];
    return size == sizeof(float) ? part.narrow : part.wide;
}

double complex bl_npy_at(const bl_npy *array, size_t index)
{
    if (array->is_fortran) {
        size_t rest = index;
        index = 0;
        for (int axis = BL_NPY_DIMENSIONS; axis--; rest /= array->shape[axis])
            index = index * array->shape[axis] + rest % array->shape[axis];
    }
    if (!array->is_complex)
        return part_at(array, index);
    return __builtin_complex(part_at(array, 2 * index), part_at(array, 2 * index + 1));
}

void bl_npy_write_header(FILE *out, size_t count, int subcarriers, int rows, int columns)
{
    enum { LENGTH = 128 - 10 };
    char header[LENGTH], axis[16] = "";
    if (subcarriers)
        snprintf(axis, sizeof axis, "%d, ", subcarriers);
    snprintf(header, sizeof header,
             "{'descr': '<c8', 'fortran_order': False, 'shape': (%zu, %s%d, %d), }", count, axis,
             rows, columns);
    fprintf(out, "%s%c%c%c%c%-*s\n", MAGIC, 1, 0, LENGTH, 0, LENGTH - 1, header);
}
