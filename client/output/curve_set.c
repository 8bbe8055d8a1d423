#include "output/curve_set.h"

#include "base/text.h"

#include <math.h>

json_t *bl_labelled_curve(const bl_result *result)
{
    char label[BL_MAX_NAME + 1];
    bl_config_label(&result->config, label, sizeof label);
    json_t *curve = bl_result_to_json(result);
    json_object_set_new(curve, "label", json_string(label));
    return curve;
}

json_t *bl_curve_set_from_curves(const bl_curves *curves)
{
    json_t *set = json_array();
    for (int i = 0; i < curves->count; i++)
        json_array_append_new(set, bl_labelled_curve(&curves->items[i]));
    return set;
}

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

bool bl_is_lower_bound(const json_t *point)
{
    return json_is_true(json_object_get(point, "at_least")) ||
           json_is_true(json_object_get(json_object_get(point, "importance"), "dominated"));
}

void bl_curve_add_warnings(json_t *curve, const json_t *warnings)
{
    if (!json_object_get(curve, "warnings"))
        json_object_set_new(curve, "warnings", json_array());
    json_t *known = json_object_get(curve, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        bool is_new = true;
        for (size_t k = 0; k < json_array_size(known); k++)
            is_new &= !json_equal(json_array_get(known, k), json_array_get(warnings, i));
        if (is_new)
            json_array_append(known, json_array_get(warnings, i));
    }
}

void bl_curve_describe_slope(const json_t *curve, const char *plus_minus, char *text, size_t size)
{
    const json_t *slope = json_object_get(curve, "slope");
    const double predicted = bl_number(curve, "predicted_diversity");
    text[0] = 0;
    if (isnan(bl_number(slope, "value")))
        return;
    bl_text_append(text, size, "slope %.2f %s %.2f", bl_number(slope, "value"), plus_minus,
                   bl_number(slope, "standard_error"));
    if (!isnan(predicted))
        bl_text_append(text, size, " (predicted diversity %.0f)", predicted);
}
