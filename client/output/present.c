#include "output/present.h"

#include "arrays/mat_file.h"
#include "base/file.h"
#include "curves/csv.h"
#include "options/arguments.h"
#include "output/svg.h"
#include "output/terminal.h"
#include "output/view.h"
#include "output/warnings.h"
#include "run/curves.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const bl_flag flags[] = {
    {.name = "format",
     .value = "NAME",
     .help = "table (the default), csv or json, on standard output"},
    {.name = "output",
     .value = "FILE",
     .help = "the result file, as JSON; or as CSV, or for MATLAB, if it ends in .csv or .mat"},
    {.name = "plot", .value = "FILE.svg", .help = "save a plot of the BER"},
};
const bl_flag_table bl_presentation_flags = BL_FLAG_TABLE("Output", flags);

bool bl_print_format_from_settings(const bl_settings *settings, bl_print_format *format,
                                   bl_error *error)
{
    static const char *const names[] = {"table", "csv", "json", NULL};
    int index = BL_TABLE;
    const bool ok = bl_settings_choice(settings, "format", names, &index, error);
    *format = (bl_print_format)index;
    return ok;
}

static const bl_flag report_flags[] = {
    {.name = "format", .value = "NAME", .help = "table (the default) or json"}};
const bl_flag_table bl_report_flags = BL_FLAG_TABLE("Output", report_flags);

bool bl_report_format_from_settings(const bl_settings *settings, bl_print_format *format,
                                    bl_error *error)
{
    static const char *const names[] = {"table", "json", NULL};
    int index = 0;
    const bool ok = bl_settings_choice(settings, "format", names, &index, error);
    *format = index ? BL_JSON : BL_TABLE;
    return ok;
}

static bool check_writable(const bl_setting *setting, bl_error *error)
{
    struct stat status;
    bl_output output;
    if (!setting || (stat(setting->value, &status) == 0 && S_ISFIFO(status.st_mode)))
        return true;
    if (!*setting->value)
        bl_error_set(error, "expected a file's name");
    if (!*setting->value || !bl_output_open(&output, setting->value, 0666, error))
        return bl_setting_blame(setting, error);
    bl_output_abandon(&output);
    return true;
}

bool bl_presentation_from_settings(bl_presentation *presentation, const bl_settings *settings,
                                   bl_error *error)
{
    bl_presentation *p = presentation;
    *p = (bl_presentation){.output = bl_settings_text(settings, "output"),
                           .plot = bl_settings_text(settings, "plot")};
    if (p->output && p->plot &&
        (strcmp(p->output, p->plot) == 0 || bl_same_file(p->output, p->plot)))
        return bl_fail(error, "--output and --plot name the same file, %s", p->plot);
    return bl_svg_check_name(p->plot, error) &&
           bl_print_format_from_settings(settings, &p->format, error) &&
           check_writable(bl_settings_find(settings, "output"), error) &&
           check_writable(bl_settings_find(settings, "plot"), error);
}

bool bl_curve_set_save(json_t *set, const char *path, bl_error *error)
{
    bl_output output;
    if (bl_has_extension(path, "mat"))
        return bl_mat_save(set, path, error);
    if (!bl_has_extension(path, "csv"))
        return bl_json_save(bl_curve_set_to_result_file(set), path, error);
    if (!bl_output_open(&output, path, 0666, error))
        return false;
    bl_curve_set_write_csv(set, output.stream);
    return bl_output_commit(&output, error);
}

bool bl_curves_save(const bl_curves *curves, const char *path, bl_error *error)
{
    json_t *set = bl_curve_set_from_curves(curves);
    const bool ok = bl_curve_set_save(set, path, error);
    json_decref(set);
    return ok;
}

void bl_print_json(json_t *value)
{
    json_dumpf(value, stdout, JSON_INDENT(1));
    putchar('\n');
    json_decref(value);
}

void bl_print_record(json_t *record, bl_print_format format, FILE *out)
{
    if (format == BL_CSV)
        for (int row = 0; row < 2; row++) {
            const char *key, *separator = "";
            const json_t *value;
            json_object_foreach (record, key, value) {
                fprintf(out, "%s%s", separator, row ? "" : key);
                if (row)
                    json_dumpf(value, out, JSON_ENCODE_ANY);
                separator = ",";
            }
            fputc('\n', out);
        }
    if (format != BL_CSV && json_dumpf(record, out, JSON_COMPACT) == 0)
        fputc('\n', out);
    json_decref(record);
}

static void draw_on_terminal(const bl_view *view)
{
    bl_chart chart;
    bl_error ignored;
    if (bl_chart_init(&chart, view->set, view->spec, &ignored) &&
        (chart.count > 1 || chart.series[0].count > 1))
        bl_terminal_write(&chart, stdout);
    bl_chart_free(&chart);
}

static void print(const bl_presentation *p, const json_t *set, const bl_view *view)
{
    if (p->is_silent || (p->output && strcmp(p->output, "-") == 0) ||
        (p->plot && strcmp(p->plot, "-") == 0))
        return;
    if (p->format == BL_JSON)
        bl_print_json(bl_curve_set_to_result_file(set));
    else
        (p->format == BL_CSV ? bl_curve_set_write_csv : bl_curve_set_write_table)(set, stdout);
    if (p->format == BL_TABLE && isatty(STDOUT_FILENO))
        draw_on_terminal(view);
    fflush(stdout);
}

bool bl_present(const bl_presentation *presentation, const bl_curves *curves, bl_error *error)
{
    const bl_presentation *p = presentation;
    json_t *set = bl_curve_set_from_curves(curves);
    bl_view view;
    /* Files first: a reader that has closed the pipe ends this process. */
    bool ok = bl_view_init(&view, set, NULL, NULL, error) &&
              (!p->plot || bl_svg_save(&view, p->plot, error));
    ok &= !p->output || bl_curve_set_save(set, p->output, error);
    print(p, set, &view);
    bl_view_free(&view);
    for (size_t i = 0; i < json_array_size(set); i++)
        bl_warn_about_curve(json_array_get(set, i));
    json_decref(set);
    return ok;
}
