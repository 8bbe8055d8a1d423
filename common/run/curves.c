#include "run/curves.h"

#include "run/result_json.h"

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

bool bl_curves_parse(bl_curves *curves, const char *text, bl_error *error)
{
    json_t *object = bl_json_parse(text, error);
    const json_t *list = json_object_get(object, "curves");
    bool ok = object && bl_check_format(object, error);
    for (size_t i = 0; i < BL_MAX(json_array_size(list), 1); i++) {
        if (!ok)
            break;
        bl_result *result = bl_curves_add(curves, error);
        ok = result && bl_result_from_json(result, list ? json_array_get(list, i) : object, error);
    }
    json_decref(object);
    return ok;
}
