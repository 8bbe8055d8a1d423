/* A curve set as MATLAB's variables. docs/reference/results.md describes them. */
#include "mat/formats.h"

#include "base/file.h"
#include "curves/curve_set.h"

#include <math.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* UTF-8 text in a .mat file trips MATLAB, Octave or SciPy, whichever way its length is counted. */
static matvar_t *from_text(const char *name, const char *text)
{
    uint16_t *units = calloc(strlen(text) + 1, sizeof *units);
    size_t shape[2] = {1, 0};
    if (!units)
        return NULL;
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        if (*c >> 6 == 2 && shape[1])
            units[shape[1] - 1] = (uint16_t)(units[shape[1] - 1] << 6 | (*c & 63));
        else
            units[shape[1]++] = *c & (*c < 0x80 ? 127 : *c < 0xE0 ? 31 : 15);
    matvar_t *variable = Mat_VarCreate(name, MAT_C_CHAR, MAT_T_UTF16, 2, shape, units, 0);
    free(units);
    return variable;
}

static bool is_number(const json_t *value)
{
    return json_is_number(value) || json_is_null(value) || json_is_boolean(value);
}

/* A column of doubles, with NaN for null, or of truth values. NULL if the list has anything else.
 */
static matvar_t *from_numbers(const char *name, const json_t *list)
{
    size_t shape[2] = {json_array_size(list), 1}, count = 0, truths = 0;
    double *numbers = calloc(shape[0] + 1, sizeof *numbers);
    uint8_t *switches = calloc(shape[0] + 1, 1);
    if (numbers && switches)
        for (; count < json_array_size(list); count++) {
            const json_t *item = json_array_get(list, count);
            if (!is_number(item))
                break;
            truths += json_is_boolean(item);
            switches[count] = json_is_true(item);
            numbers[count] = json_is_number(item) ? json_number_value(item) : NAN;
        }
    matvar_t *variable =
        !count || count < shape[0] ? NULL
        : truths == count
            ? Mat_VarCreate(name, MAT_C_UINT8, MAT_T_UINT8, 2, shape, switches, MAT_F_LOGICAL)
            : Mat_VarCreate(name, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, shape, numbers, 0);
    free(numbers);
    free(switches);
    return variable;
}

static matvar_t *from_json(const char *name, const json_t *value);

/* A struct array, with every key that any of the objects has. */
static matvar_t *from_objects(const char *name, const json_t *list)
{
    json_t *all = json_object(), *member;
    for (size_t i = 0; i < json_array_size(list); i++)
        json_object_update(all, json_array_get(list, i));
    const char *key, **keys = (const char **)calloc(json_object_size(all) + 1, sizeof *keys);
    unsigned count = 0;
    json_object_foreach (keys ? all : NULL, key, member)
        keys[count++] = key;
    size_t shape[2] = {1, json_array_size(list)};
    matvar_t *variable = Mat_VarCreateStruct(name, 2, shape, keys, count);
    for (size_t i = 0; i < shape[1] * count; i++)
        Mat_VarSetStructFieldByIndex(
            variable, i % count, i / count,
            from_json(NULL, json_object_get(json_array_get(list, i / count), keys[i % count])));
    free((void *)keys);
    json_decref(all);
    return variable;
}

static matvar_t *from_json(const char *name, const json_t *value)
{
    size_t shape[2] = {json_is_array(value) ? json_array_size(value) : value != NULL, 1};
    json_int_t whole = json_integer_value(value);
    if (json_is_string(value))
        return from_text(name, json_string_value(value));
    if (whole > (json_int_t)1 << 53) /* such as a seed */
        return Mat_VarCreate(name, MAT_C_INT64, MAT_T_INT64, 2, shape, &whole, 0);
    json_t *list = json_is_array(value) ? json_incref((json_t *)value) : json_pack("[O*]", value);
    matvar_t *variable = json_is_object(json_array_get(list, 0)) ? from_objects(name, list)
                                                                 : from_numbers(name, list);
    if (!variable) {
        variable = Mat_VarCreate(name, MAT_C_CELL, MAT_T_CELL, 2, shape, NULL, 0);
        for (size_t i = 0; i < shape[0]; i++)
            Mat_VarSetCell(variable, (int)i, from_json(NULL, json_array_get(list, i)));
    }
    json_decref(list);
    return variable;
}

/* Each field of the points becomes a column. As in CSV, a lower bound has no upper ends. */
static json_t *with_columns(const json_t *curve)
{
    const json_t *points = json_object_get(curve, "points");
    json_t *flat = json_copy((json_t *)curve), *first;
    const char *key;
    json_object_foreach (json_array_get(points, 0), key, first) {
        json_t *column = json_array();
        for (size_t i = 0; i < json_array_size(points); i++) {
            json_t *point = json_array_get(points, i), *value = json_object_get(point, key);
            const bool is_hidden = bl_is_lower_bound(point) && strstr(key, "_high");
            json_array_append(column, value && !is_hidden ? value : json_null());
        }
        json_object_set_new(flat, key, column);
    }
    json_object_del(flat, "points");
    return flat;
}

static bool write_variable(mat_t *file, matvar_t *variable)
{
    const bool ok = variable && Mat_VarWrite(file, variable, MAT_COMPRESSION_NONE) == 0;
    Mat_VarFree(variable);
    return ok;
}

static bool write_variables(mat_t *file, const json_t *set)
{
    json_t *curves = json_array(), *result_file = bl_curve_set_to_result_file(set), *value;
    for (size_t i = 0; i < json_array_size(set); i++)
        json_array_append_new(curves, with_columns(json_array_get(set, i)));
    char *text = json_dumps(result_file, JSON_COMPACT);
    size_t shape[2] = {1, text ? strlen(text) : 0};
    bool ok = text && write_variable(file, from_json("curves", curves)) &&
              write_variable(file, Mat_VarCreate(BL_MAT_RESULT_FILE, MAT_C_UINT8, MAT_T_UINT8, 2,
                                                 shape, text, 0));
    const char *key;
    json_object_foreach (json_array_size(curves) == 1 ? json_array_get(curves, 0) : NULL, key,
                         value)
        if (strcmp(key, "format") != 0 && strcmp(key, "version") != 0) /* MATLAB's own commands */
            ok = ok && write_variable(file, from_json(key, value));
    free(text);
    json_decref(result_file);
    json_decref(curves);
    return ok;
}

/* libmatio does not notice a full disk, so it writes to memory. */
bool bl_mat_write(bl_array *file, const json_t *set, bl_error *error)
{
    char path[32];
    const int memory = memfd_create("mat", MFD_CLOEXEC);
    snprintf(path, sizeof path, "/proc/self/fd/%d", memory);
    mat_t *made =
        Mat_CreateVer(path, "MATLAB 5.0 MAT-file, from Beamlink " BL_VERSION, MAT_FT_MAT5);
    bool ok = made && write_variables(made, set);
    ok &= made && Mat_Close(made) == 0;
    *file = (bl_array){.kind = BL_UNSIGNED, .part_size = 1};
    if (ok)
        file->data = file->storage = bl_file_read(path, (size_t)1 << 30, &file->count, error);
    close(memory);
    return ok ? file->data != NULL : bl_fail(error, "libmatio could not make the file");
}
