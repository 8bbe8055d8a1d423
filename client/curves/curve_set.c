#include "curves/curve_set.h"

#include "base/text.h"
#include "options/label.h"
#include "run/curves.h"

#include <math.h>

json_t *bl_labelled_curve(const bl_result *result)
{
    char label[BL_MAX_NAME + 1];
    bl_config_label(&result->config, label, sizeof label);
    json_t *curve = bl_result_to_json(result);
    json_object_set_new(curve, "label", json_string(label));
    return curve;
}

/* Two curves share no frames unless they share an SNR, and then the interval errs on the wide side.
 */
static void add_gap(json_t *target, const json_t *first)
{
    const double ours = bl_number(target, "snr_db"), theirs = bl_number(first, "snr_db");
    const double gap = ours - theirs;
    const double down = hypot(ours - bl_number(target, "snr_low"),
                              bl_number(first, "snr_high") - theirs),
                 up = hypot(bl_number(target, "snr_high") - ours,
                            theirs - bl_number(first, "snr_low"));
    if (!isnan(gap))
        json_object_update_new(target, json_pack("{sf sf sf}", "gap_db", gap, "gap_low", gap - down,
                                                 "gap_high", gap + up));
}

json_t *bl_curve_set_from_curves(const bl_curves *curves)
{
    json_t *set = json_array();
    for (int i = 0; i < curves->count; i++)
        json_array_append_new(set, bl_labelled_curve(&curves->items[i]));
    bl_curve_set_add_gaps(set);
    return set;
}

void bl_curve_set_add_gaps(json_t *set)
{
    for (size_t i = 0; i < json_array_size(set); i++) {
        json_t *target = json_object_get(json_array_get(set, i), "target");
        json_object_del(target, "gap_db"); /* it may have been to another first */
        json_object_del(target, "gap_low");
        json_object_del(target, "gap_high");
        if (i)
            add_gap(target, json_object_get(json_array_get(set, 0), "target"));
    }
}

json_t *bl_curve_set_to_result_file(const json_t *set)
{
    json_t *list = json_array();
    for (size_t i = 0; i < json_array_size(set); i++) {
        json_t *curve = json_copy(json_array_get(set, i));
        json_object_del(curve, "label");
        if (json_array_size(set) == 1) {
            json_decref(list);
            return curve;
        }
        json_array_append_new(list, curve);
    }
    return json_pack("{si ss so}", "format", BL_RESULT_FORMAT, "version", BL_VERSION, "curves",
                     list);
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

double bl_curve_data_share(const json_t *curve)
{
    const double nearly_all = 0.97, share = bl_number(curve, "peak_throughput") /
                                            bl_number(curve, "spectral_efficiency");
    return share < nearly_all ? share : 1;
}
