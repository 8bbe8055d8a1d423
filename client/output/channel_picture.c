#include "output/channel_picture.h"

#include "channel/path_list.h"
#include "link/chain/survey.h"
#include "options/label.h"
#include "output/svg.h"

#include <math.h>

static const double DEEPEST_DB = -60; /* that is drawn; below it there is nothing to learn */

/* Appends a curve to the set, and returns its points. Takes the label over. */
static json_t *add_curve(json_t *set, json_t *label, const char *style)
{
    json_t *points = json_array();
    json_array_append_new(
        set, json_pack("{so ss so}", "label", label, "style", style, "points", points));
    return points;
}

static void add_point(json_t *points, double x, double level)
{
    json_array_append_new(points, json_pack("{sf sf}", "x", x, "level", level));
}

static double decibels(double power)
{
    return fmax(10 * log10(power), DEEPEST_DB);
}

static json_t *delay_profile(const bl_link *link)
{
    json_t *set = json_array();
    if (link->channel.recorded_subcarriers)
        return set;
    bl_path paths[BL_MAX_CHANNEL_PATHS];
    const int count = bl_channel_paths(
        &link->channel, link->ofdm.size ? bl_ofdm_sample_rate(&link->ofdm) : 1, paths);
    json_t *points = add_curve(set, json_string("each path's share of the mean power"), "stems");
    for (int i = 0; i < count; i++)
        if (decibels(paths[i].power) > DEEPEST_DB)
            add_point(points, 1e9 * paths[i].seconds, decibels(paths[i].power));
    return set;
}

static json_t *singular_values(const bl_survey *survey)
{
    json_t *set = json_array();
    for (size_t rank = 0; rank < (size_t)survey->rank; rank++) {
        json_t *points = add_curve(set, json_sprintf("subchannel %zu", rank + 1), "line");
        for (size_t percent = 1; percent < 100; percent++)
            add_point(
                points, (double)percent,
                decibels(survey->gains[rank * survey->count + percent * survey->count / 100]));
    }
    return set;
}

static json_t *scans(const bl_survey *survey)
{
    static const char *const labels[] = {"a beam from the transmitter's rows",
                                         "a beam of the receiver's rows"};
    json_t *set = json_array();
    for (bl_side side = 0; side < BL_SIDES; side++) {
        if (survey->scans[side][BL_SCAN_ANGLES / 2] == 0)
            continue;
        json_t *points = add_curve(set, json_string(labels[side]), "line");
        for (int angle = 0; angle < BL_SCAN_ANGLES; angle++)
            add_point(points, angle - 90, decibels(survey->scans[side][angle]));
    }
    return set;
}

static bool save(const bl_config *config, const bl_survey *survey, const char *path,
                 bl_error *error)
{
    char title[BL_MAX_NAME + 1];
    bl_config_describe_channel(config, title, sizeof title);
    const struct {
        json_t *set;
        const char *x_title, *y_title;
    } parts[] = {
        {delay_profile(&config->link), "Delay (ns)", "Power (dB)"},
        {singular_values(survey), "Share of the matrices that are weaker (%)",
         "Squared singular value (dB)"},
        {scans(survey), "Azimuth from the array's broadside (degrees)", "Mean power (dB)"}};
    bl_chart charts[BL_COUNT(parts)] = {0};
    int count = 0;
    bool ok = true;
    for (size_t i = 0; i < BL_COUNT(parts); i++) {
        const bl_chart_spec spec = {.quantity = BL_PLOT_LEVEL,
                                    .x_key = "x",
                                    .x_title = parts[i].x_title,
                                    .y_title = parts[i].y_title,
                                    .title = count ? NULL : title};
        if (json_array_size(parts[i].set))
            ok &= bl_chart_init(&charts[count++], parts[i].set, spec, error);
    }
    ok = ok && bl_svg_save_charts(charts, count, path, error);
    for (size_t i = 0; i < BL_COUNT(parts); i++) {
        bl_chart_free(&charts[i]);
        json_decref(parts[i].set);
    }
    return ok;
}

bool bl_channel_picture_save(const bl_config *config, const float complex *recording,
                             const bl_kernels *kernels, const char *path, bl_error *error)
{
    bl_arena arena = {0};
    const bl_survey *survey = bl_survey_channel(&arena, kernels, &config->link, recording);
    const bool ok = survey ? save(config, survey, path, error) : bl_fail(error, "out of memory");
    bl_arena_release(&arena);
    return ok;
}
