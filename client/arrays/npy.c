#include "arrays/npy.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static const char MAGIC[] = "\x93NUMPY";
enum { MAGIC_SIZE = sizeof MAGIC - 1 };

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

static bool read_type(bl_array *array, const char *type, bl_error *error)
{
    static const char *const known[] = {"c8", "c16", "f2", "f4", "f8", "i1", "i2",
                                        "i4", "i8",  "u1", "u2", "u4", "u8"};
    const int length = (int)strcspn(type, "'\"");
    for (size_t i = 0; i < BL_COUNT(known); i++)
        if (length == 1 + (int)strlen(known[i]) && strchr("<>=|", *type) &&
            strncmp(type + 1, known[i], strlen(known[i])) == 0) {
            array->is_swapped = *type == '>';
            array->is_complex = type[1] == 'c';
            array->kind = type[1] == 'i' ? BL_SIGNED : type[1] == 'u' ? BL_UNSIGNED : BL_FLOATING;
            array->part_size = strtoul(known[i] + 1, NULL, 10) / (array->is_complex ? 2 : 1);
            return true;
        }
    return bl_fail(error, "its dtype is '%.*s'; expected numbers, such as complex64 or complex128",
                   BL_MIN(length, 20), type);
}

static bool read_shape(bl_array *array, const char *text, bl_error *error)
{
    if (*text++ != '(')
        return bl_fail(error, "its header has no shape");
    for (char *end; *(text += strspn(text, ", L")) != ')'; text = end) {
        const size_t length = strtoull(text, &end, 10);
        if (*text < '0' || *text > '9' || !bl_array_add_axis(array, length))
            return bl_fail(error, "its header has no valid shape of up to %d axes", BL_MOST_AXES);
    }
    return true;
}

bool bl_npy_parse_header(bl_array *array, const char *bytes, size_t size, bl_error *error)
{
    *array = (bl_array){.count = 1};
    if (!bl_npy_has_magic(bytes, size))
        return bl_fail(error, "not a .npy, .npz or .mat file");
    uint32_t length = 0;
    const size_t start = size > MAGIC_SIZE && bytes[MAGIC_SIZE] == 1 ? 10 : 12;
    if (size >= start)
        memcpy(&length, bytes + MAGIC_SIZE + 2, start - MAGIC_SIZE - 2);
    if (size < start + length)
        return bl_fail(error, "the file is truncated inside its header");
    char header[BL_LONGEST_NPY_HEADER];
    snprintf(header, sizeof header, "%.*s", (int)BL_MIN(length, sizeof header), bytes + start);
    const char *order = value_of(header, "fortran_order");
    array->is_fortran = *order == 'T';
    array->data = bytes + start + length;
    return read_type(array, value_of(header, "descr"), error) &&
           read_shape(array, value_of(header, "shape"), error) &&
           (*order == 'T' || *order == 'F' || bl_fail(error, "its header has no fortran_order"));
}

bool bl_npy_parse(bl_array *array, const char *bytes, size_t size, bl_error *error)
{
    if (!bl_npy_parse_header(array, bytes, size, error))
        return false;
    const size_t item = bl_array_value_size(array), left = size - (size_t)(array->data - bytes);
    if (left / item < array->count)
        return bl_fail(error, "the file is truncated: it has %zu of its %zu values", left / item,
                       array->count);
    return left == array->count * item ||
           bl_fail(error, "%zu bytes follow its array; save one array in a file",
                   left - array->count * item);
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
