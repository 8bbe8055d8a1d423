#include "output/warnings.h"

#include "base/log.h"
#include "curves/curve_set.h"
#include "link/analysis.h"
#include "link/reception.h"
#include "options/label.h"
#include "run/warnings.h"

static void log_warnings(const char *label, const json_t *warnings)
{
    for (size_t i = 0; i < json_array_size(warnings); i++)
        bl_log_once("warning: %s: %s", label, bl_string_at(warnings, i));
}

void bl_warn_about(const bl_config *config)
{
    const bl_search_profile search = bl_search_for(&config->link, &config->link.format);
    char label[BL_MAX_NAME + 1];
    bl_config_label(config, label, sizeof label);
    json_t *warnings = bl_config_warnings(config);
    log_warnings(label, warnings);
    json_decref(warnings);
    bl_weight weight;
    if (bl_link_weight(&config->link, BL_QUICK_BUDGET, &weight) && weight.least == 0)
        bl_log_once(
            "warning: %s: the strongest subchannel misses some symbol errors altogether, so "
            "this precoder does not give full diversity",
            label);
    if (search.method == BL_SPHERE && search.size > BL_MOST_LEAVES)
        bl_log_once(
            "warning: %s: the exact search covers up to %.2g candidates a vector, and will be "
            "very slow at low SNR; --max-seconds bounds each point, and %s",
            label, search.size,
            config->link.receiver == BL_ML ? "--receiver mmse searches less"
                                           : "--detector zf is fast but not exact");
}

void bl_warn_about_curve(const json_t *curve)
{
    log_warnings(bl_string(curve, "label"), json_object_get(curve, "warnings"));
}

void bl_mention_receivers(const bl_link *link)
{
    if (!bl_link_has_perfect_csi(link, &link->format) && !bl_detects_jointly(link, &link->format) &&
        link->format.grouping.streams > 1)
        bl_log_once("note: with imperfect channel knowledge the streams interfere. The default "
                    "receiver, mmse, equalises them; --receiver ml detects them jointly, which is "
                    "slower and can be several dB better");
}
