#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "command.h"
#include "input/csv_curves.h"
#include "input/files.h"
#include "output/svg.h"
#include "output/terminal.h"
#include "output/warnings.h"

#include <stdlib.h>
#include <string.h>

static const bl_flag flags[] = {
    {"output", "FILE.svg", "where the plot goes; without this it is drawn in characters"},
    {"y", "NAME", "ber (the default), fer, mults or throughput"},
    {"x", "NAME",
     "snr (the default) or ebn0; or csi-delay, csi-bits, csi-error or k-factor, which join "
     "the JSON results that differ only in that"},
    {"title", "TEXT", "a line above the plot"},
    {"hide-warnings", NULL,
     "keep the results' warnings out of the picture; they are still printed"},
};
static const bl_flag_table table = BL_FLAG_TABLE("Options", flags);

static const char *const y_names[] = {"ber", "fer", "mults", "throughput", NULL};
static const char *const x_names[] = {"snr",       "ebn0",     "csi-delay", "csi-bits",
                                      "csi-error", "k-factor", NULL};
static const char *const x_keys[] = {"snr_db",   "ebn0_db",   "csi_delay",
                                     "csi_bits", "csi_error", "k_factor"};
static const char *const x_titles[] = {"SNR (dB)",
                                       "Eb/N0 (dB)",
                                       "Feedback delay (s)",
                                       "Feedback bits for each real number",
                                       "Estimation error (dB)",
                                       "K-factor (dB)"};
enum { FIRST_OPTION_AXIS = 2 };

/* Files each point under the curve of its SNR and of all its options but one. */
static void regroup(json_t *set, const bl_result *result, int axis, json_t *notes)
{
    bl_config unnamed = result->config;
    char label[BL_MAX_NAME + 1];
    unnamed.name[0] = 0;
    bl_config_label(&unnamed, label, sizeof label);
    char *option = strstr(label, x_names[axis]);
    if (!option) {
        json_array_append_new(
            notes, json_sprintf("left out '%s', which has no --%s", label, x_names[axis]));
        return;
    }
    const char *value = option + strlen(x_names[axis]) + 1;
    option[-1] = 0;
    json_t *curve = bl_result_to_json(result), *points = json_object_get(curve, "points");
    for (size_t i = 0; i < json_array_size(points); i++) {
        json_t *point = json_array_get(points, i), *home = NULL;
        json_t *name = json_sprintf("%s%s at %g dB", label, value + strcspn(value, " "),
                                    bl_number(point, "snr_db"));
        json_object_set(point, x_keys[axis],
                        json_object_get(json_object_get(curve, "config"), x_keys[axis]));
        for (size_t k = 0; k < json_array_size(set); k++)
            if (json_equal(json_object_get(json_array_get(set, k), "label"), name))
                home = json_array_get(set, k);
        if (!home)
            json_array_append_new(set, home = json_pack("{sO s[]}", "label", name, "points"));
        json_array_append(json_object_get(home, "points"), point);
        bl_curve_add_warnings(home, json_object_get(curve, "warnings"));
        json_decref(name);
    }
    json_decref(curve);
}

static bool read_file(json_t *set, const char *path, int axis, bl_error *error)
{
    char *text = bl_file_read_text(path, error);
    if (!text)
        return false;
    bl_curves curves = {0};
    json_t *notes = json_array();
    const char *name = bl_text_is_printable(basename(path)) ? basename(path) : "unnamed";
    const bool ok = text[strspn(text, " \t\n")] == '{'
                        ? bl_curves_parse(&curves, text, error)
                        : bl_curve_set_read_csv(set, text, name, notes, error);
    for (int i = 0; ok && i < curves.count; i++)
        if (axis >= FIRST_OPTION_AXIS)
            regroup(set, &curves.items[i], axis, notes);
        else
            json_array_append_new(set, bl_labelled_curve(&curves.items[i]));
    for (size_t i = 0; ok && i < json_array_size(notes); i++)
        bl_log("%s: %s", path, bl_string_at(notes, i));
    json_decref(notes);
    bl_curves_free(&curves);
    free(text);
    return ok || bl_fail_in(error, "%s", path);
}

static void tell_of_doubts(const bl_chart *chart)
{
    for (const bl_series *s = chart->series; s < chart->series + chart->count; s++) {
        bl_warn_about_curve(s->curve);
        if (*s->left_out)
            bl_log("%s: left out the points that this plot cannot show, at %s %s",
                   bl_string(s->curve, "label"), chart->spec.x_key, s->left_out);
    }
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    const bl_settings *settings = &arguments->settings;
    const char *output = bl_settings_text(settings, "output"),
               *title = bl_settings_text(settings, "title");
    int y = 0, x = 0;
    bool hides_warnings = false;
    json_t *set = json_array();
    bool ok = bl_settings_choice(settings, "y", y_names, &y, error) &&
              bl_settings_choice(settings, "x", x_names, &x, error) &&
              bl_settings_switch(settings, "hide-warnings", &hides_warnings, error) &&
              (!title || bl_text_is_printable(title) ||
               bl_fail(error, "--title: expected one line of UTF-8")) &&
              bl_svg_check_name(output, error);
    for (int i = 0; ok && i < arguments->operand_count; i++)
        ok = (!bl_same_file(output, arguments->operands[i]) ||
              bl_fail(error, "--output '%s' is one of the results; name another file", output)) &&
             read_file(set, arguments->operands[i], x, error);
    const bl_chart_spec spec = {(bl_quantity)y, x_keys[x], x_titles[x], title, hides_warnings};
    bl_chart chart = {0};
    int status = ok && bl_chart_init(&chart, set, spec, error) ? BL_DONE : BL_BAD_INPUT;
    if (status == BL_DONE)
        tell_of_doubts(&chart);
    if (status == BL_DONE && !output)
        bl_terminal_write(&chart, stdout);
    else if (status == BL_DONE && !bl_svg_save(set, spec, output, error))
        status = BL_FAILED;
    bl_chart_free(&chart);
    json_decref(set);
    return status;
}

const bl_command bl_plot_command = {
    "plot",
    "FILE...",
    1,
    -1,
    "Draw results, from JSON or CSV, on one semi-log plot",
    "Bars are 95% intervals. A point with no error is drawn as an upper bound, and one that a "
    "few\nweights dominate as a lower bound.",
    "  beamlink plot pc.json fp.csv --output both.svg\n"
    "  beamlink plot pc.json --y fer --x ebn0 --output fer.svg\n",
    {&table},
    execute};
