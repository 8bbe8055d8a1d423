#include "run/format.h"

#include "base/file.h"

#include <stdlib.h>

bl_result *bl_curves_add(bl_curves *curves, bl_error *error)
{
    bl_result *items = realloc(curves->items, (size_t)(curves->count + 1) * sizeof *items);
    if (!items) {
        bl_error_set(error, "out of memory");
        return NULL;
    }
    curves->items = items;
    items[curves->count] = (bl_result){0};
    return &items[curves->count++];
}

void bl_curves_free(bl_curves *curves)
{
    for (int i = 0; i < curves->count; i++)
        bl_result_free(&curves->items[i]);
    free(curves->items);
    *curves = (bl_curves){0};
}

json_t *bl_json_parse(const char *text, bl_error *error)
{
    json_error_t problem;
    json_t *value = json_loads(text, JSON_REJECT_DUPLICATES, &problem);
    if (!value)
        bl_error_set(error, "line %d is not valid JSON: %s", problem.line, problem.text);
    return value;
}

bool bl_curves_parse(bl_curves *curves, const char *text, bl_error *error)
{
    json_t *object = bl_json_parse(text, error);
    const json_t *list = json_object_get(object, "curves");
    bool ok = object && bl_check_format(object, error);
    for (size_t i = 0; ok && i < BL_MAX(json_array_size(list), 1); i++) {
        bl_result *result = bl_curves_add(curves, error);
        ok = result && bl_result_from_json(result, list ? json_array_get(list, i) : object, error);
    }
    json_decref(object);
    return ok;
}

bool bl_json_save(json_t *value, const char *path, bl_error *error)
{
    bl_output output;
    bool ok =
        (value || bl_fail(error, "out of memory")) && bl_output_open(&output, path, 0666, error);
    if (ok) {
        json_dumpf(value, output.stream, JSON_INDENT(1));
        fputc('\n', output.stream);
        ok = bl_output_commit(&output, error);
    }
    json_decref(value);
    return ok;
}
