#include "base/json.h"

#include "base/file.h"

#include <math.h>

double bl_number(const json_t *object, const char *key)
{
    const json_t *member = json_object_get(object, key);
    return json_is_number(member) ? json_number_value(member) : NAN;
}

const char *bl_string(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

const char *bl_string_at(const json_t *array, size_t index)
{
    const char *text = json_string_value(json_array_get(array, index));
    return text ? text : "";
}

json_t *bl_json_parse(const char *text, bl_error *error)
{
    json_error_t problem;
    json_t *value = json_loads(text, JSON_REJECT_DUPLICATES, &problem);
    if (!value)
        bl_error_set(error, "line %d is not valid JSON: %s", problem.line, problem.text);
    return value;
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
