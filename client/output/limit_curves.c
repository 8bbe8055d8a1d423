#include "output/limit_curves.h"

#include "run/limits_json.h"

#include <math.h>

bool bl_curve_set_has_limits(const json_t *set)
{
    for (size_t i = 0; i < json_array_size(set); i++)
        if (json_object_get(json_array_get(set, i), "limits"))
            return true;
    return false;
}

static json_t *label_of(const json_t *curve, bool is_outage, bl_allocation allocation)
{
    const char *channel = bl_string(json_object_get(curve, "limits"), "channel");
    const char *powers = allocation == BL_WATERFILLED ? "water-filling" : "equal powers";
    if (!is_outage && bl_curve_data_share(curve) < 1)
        return json_sprintf("ergodic capacity of %s, %s, with data in %.0f%% of the samples",
                            channel, powers, 100 * bl_curve_data_share(curve));
    if (!is_outage)
        return json_sprintf("ergodic capacity of %s, %s", channel, powers);
    return json_sprintf("outage of %s at %.3g bit/s/Hz, %s", channel,
                        bl_number(curve, "spectral_efficiency"), powers);
}

/* Returns the points of the curve with this label, which is made if it is new. Takes the label
 * over. */
static json_t *points_for(json_t *shown, json_t *label)
{
    for (size_t i = 0; i < json_array_size(shown); i++)
        if (json_equal(json_object_get(json_array_get(shown, i), "label"), label)) {
            json_decref(label);
            return json_object_get(json_array_get(shown, i), "points");
        }
    json_t *points = json_array();
    json_array_append_new(
        shown, json_pack("{so so sb}", "label", label, "points", points, "is_limit", true));
    return points;
}

static void add_points(json_t *shown, const json_t *curve, bool is_outage, bl_allocation allocation)
{
    const double widest =
        2; /* an outage that may be this many times higher rests on too few frames */
    const json_t *points = json_object_get(curve, "points");
    char key[64], high[64];
    snprintf(key, sizeof key, "%s%s", is_outage ? "outage" : "capacity",
             bl_allocation_suffixes[allocation]);
    snprintf(high, sizeof high, "%s_high", key);
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        if (bl_number(point, high) < widest * bl_number(point, key))
            json_array_append_new(
                points_for(shown, label_of(curve, is_outage, allocation)),
                json_pack("{sO* sO* sf}", "snr_db", json_object_get(point, "snr_db"), "ebn0_db",
                          json_object_get(point, "ebn0_db"), is_outage ? "fer" : "throughput",
                          bl_number(point, key) * (is_outage ? 1 : bl_curve_data_share(curve))));
    }
}

void bl_add_limit_curves(json_t *shown, const json_t *set, bl_quantity quantity)
{
    if (quantity != BL_PLOT_FER && quantity != BL_PLOT_THROUGHPUT)
        return;
    for (size_t i = 0; i < json_array_size(set); i++)
        for (bl_allocation allocation = 0; allocation < BL_ALLOCATIONS; allocation++)
            add_points(shown, json_array_get(set, i), quantity == BL_PLOT_FER, allocation);
}
