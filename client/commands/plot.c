#include "base/file.h"
#include "base/text.h"
#include "command.h"
#include "input/files.h"
#include "input/result_file.h"
#include "output/svg.h"
#include "output/terminal.h"
#include "output/view.h"

static const bl_flag flags[] = {
    {.name = "output",
     .value = "FILE.svg",
     .help = "where the plot goes; without this it is drawn in characters"},
    {.name = "y",
     .value = "NAME",
     .help = "ber (the default), fer, mults, throughput, share (of the most throughput), or snr "
             "for the SNR that reaches a target"},
    {.name = "x",
     .value = "NAME",
     .help =
         "snr or ebn0; or an option of run, such as csi-delay, which joins the results that differ "
         "only "
         "in that. By default, the axis that the files have, or with one SNR a swept option"},
    {.name = "title", .value = "TEXT", .help = "a line above the plot"},
    {.name = "hide-warnings",
     .value = NULL,
     .help = "keep the results' warnings out of the picture; they are still printed"},
};
static const bl_flag_table table = BL_FLAG_TABLE("Options", flags);

static int draw(const bl_view *view, const char *output, bl_error *error)
{
    bl_chart chart;
    int status = bl_chart_init(&chart, view->set, view->spec, error) ? BL_DONE : BL_BAD_INPUT;
    if (status == BL_DONE)
        bl_chart_log_doubts(&chart);
    if (status == BL_DONE && !output)
        bl_terminal_write(&chart, stdout);
    else if (status == BL_DONE && !bl_svg_save(view, output, error))
        status = BL_FAILED;
    bl_chart_free(&chart);
    return status;
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    const bl_settings *settings = &arguments->settings;
    const char *output = bl_settings_text(settings, "output"),
               *title = bl_settings_text(settings, "title");
    json_t *set = json_array();
    bl_view view = {0};
    bool ok = (!title || bl_text_is_printable(title) ||
               bl_fail(error, "--title: expected one line of UTF-8")) &&
              bl_svg_check_name(output, error);
    for (int i = 0; i < arguments->operand_count; i++) {
        if (!ok)
            break;
        ok = (!bl_same_file(output, arguments->operands[i]) ||
              bl_fail(error, "--output '%s' is one of the results; name another file", output)) &&
             bl_result_file_show(set, arguments->operands[i], error);
    }
    ok = ok &&
         bl_view_init(&view, set, bl_settings_text(settings, "x"), bl_settings_text(settings, "y"),
                      error) &&
         bl_settings_switch(settings, "hide-warnings", &view.spec.hides_warnings, error);
    view.spec.title = title;
    const int status = ok ? draw(&view, output, error) : BL_BAD_INPUT;
    bl_view_free(&view);
    json_decref(set);
    return status;
}

const bl_command bl_plot_command = {
    .name = "plot",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = -1,
    .summary = "Draw results, from JSON, .mat or CSV, on one semi-log plot",
    .details =
        "Bars are 95% intervals. A point with no error is drawn as an upper bound, and one that a "
        "few\nweights dominate as a lower bound.",
    .examples = "  beamlink plot pc.json fp.csv --output both.svg\n"
                "  beamlink plot pc.json --y fer --x ebn0 --output fer.svg\n",
    .tables = {&table},
    .run = execute};
