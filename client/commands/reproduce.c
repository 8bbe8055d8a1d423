#include "assets.h"
#include "base/file.h"
#include "base/log.h"
#include "command.h"
#include "input/result_file.h"
#include "options/table.h"
#include "output/present.h"
#include "output/svg.h"
#include "session/measure.h"

#include <limits.h>
#include <math.h>
#include <unistd.h>

static const bl_flag flags[] = {
    {.name = "output", .value = "DIR", .help = "gets each figure's .json, .csv and .svg"},
    {.name = "quick", .help = "a rough look, with a twentieth of the frames"},
    {.name = "deep", .help = "ten times the frames"},
    {.name = "figure",
     .value = "NAME",
     .help = "only this one: ber-2x2, ber-4x4, ber-hex, mults-coded, mults-uncoded or diversity"},
};
static const bl_flag_table table = BL_FLAG_TABLE("Options", flags);

/* Each has its scenario in figures/. */
static const char *const names[] = {"ber-2x2",       "ber-4x4",   "ber-hex", "mults-coded",
                                    "mults-uncoded", "diversity", NULL};
static const bl_chart_spec charts[] = {
    {.quantity = BL_PLOT_BER, .title = "Perfect coding and full precoding: 2x2, rate 2/3"},
    {.quantity = BL_PLOT_BER, .title = "Perfect coding and full precoding: 4x4, rate 4/5"},
    {.quantity = BL_PLOT_BER,
     .title = "Perfect coding and full precoding with HEX: 3x3 and 6x6, rate 4/5"},
    {.quantity = BL_PLOT_MULTIPLICATIONS, .title = "Search cost with a code: 64-QAM"},
    {.quantity = BL_PLOT_MULTIPLICATIONS, .title = "Search cost without a code: 64-QAM"},
    {.quantity = BL_PLOT_BER, .title = "Diversity, by importance sampling: 4-QAM"},
};

static void scale(uint64_t *count, double depth)
{
    *count = (uint64_t)ceil((double)*count * depth);
}

static bool plan(bl_study *study, const char *name, double depth, const char *result_path,
                 bl_error *error)
{
    const bl_flag_table *const tables[] = {&bl_link_flags, &bl_plan_flags, NULL};
    const bl_settings none = {0};
    bl_scenario scenario = {0};
    bl_curves earlier = {0};
    char asset[40];
    snprintf(asset, sizeof asset, "%s.ini", name);
    bool ok = bl_scenario_parse(&scenario, bl_asset_text(asset), asset, tables, error) &&
              bl_study_plan(study, &scenario, &(bl_files){0}, &none, error);
    if (ok)
        for (int i = 0; i < study->measured; i++) {
            bl_plan *p = &study->curves.items[i].config.plan;
            scale(&p->frames, depth);
            scale(&p->max_frames, depth);
            scale(&p->min_frame_errors, depth);
            p->precision /= sqrt(depth);
        }
    ok = ok &&
         (access(result_path, F_OK) != 0 || bl_result_file_load(&earlier, result_path, error)) &&
         (bl_study_resume(study, &earlier, error) ||
          bl_fail_in(error, "cannot resume %s", result_path));
    bl_curves_free(&earlier);
    bl_scenario_free(&scenario);
    return ok;
}

static int make_figure(bl_backend *backend, int figure, double depth, const char *directory,
                       bl_error *error)
{
    char json[PATH_MAX], csv[PATH_MAX], svg[PATH_MAX];
    snprintf(json, sizeof json, "%s/%s.json", directory, names[figure]);
    snprintf(csv, sizeof csv, "%s/%s.csv", directory, names[figure]);
    snprintf(svg, sizeof svg, "%s/%s.svg", directory, names[figure]);
    bl_study study = {0};
    int status = BL_BAD_INPUT;
    if (plan(&study, names[figure], depth, json, error)) {
        bl_log("measuring %s", names[figure]);
        status = bl_measure(backend, &study, json, error);
        json_t *set = bl_curve_set_from_curves(&study.curves);
        if (!bl_curves_save(&study.curves, json, error) ||
            (status == BL_DONE &&
             !(bl_curves_save(&study.curves, csv, error) &&
               bl_svg_save(&(bl_view){.set = set, .spec = charts[figure]}, svg, error))))
            status = BL_FAILED;
        json_decref(set);
    }
    if (status == BL_DONE)
        puts(svg);
    else if (status == BL_INTERRUPTED)
        bl_error_set(error, "interrupted; the same command continues from here");
    fflush(stdout);
    bl_study_free(&study);
    return status;
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    const bl_settings *settings = &arguments->settings;
    const char *directory = bl_settings_text(settings, "output");
    bool quick = false, deep = false;
    int only = -1;
    bl_backend backend;
    const bool ok =
        bl_backend_open(&backend, settings, error) &&
        bl_settings_switch(settings, "quick", &quick, error) &&
        bl_settings_switch(settings, "deep", &deep, error) &&
        bl_settings_choice(settings, "figure", names, &only, error) &&
        (!quick || !deep || bl_fail(error, "give either --quick or --deep, not both")) &&
        (directory || bl_fail(error, "reproduce needs --output DIR")) &&
        bl_make_directory(directory, 0777, error);
    int status = ok ? BL_DONE : BL_BAD_INPUT;
    for (int figure = 0; names[figure]; figure++) {
        if (status != BL_DONE)
            break;
        if (only < 0 || figure == only)
            status = make_figure(&backend, figure, quick ? 0.05 : deep ? 10 : 1, directory, error);
    }
    bl_backend_close(&backend);
    return status;
}

const bl_command bl_reproduce_command = {
    .name = "reproduce",
    .operands = "--output DIR",
    .least_operands = 0,
    .most_operands = 0,
    .summary = "Make the figures of Li and Ayanoglu's paper, and two more",
    .details = "It takes a few minutes on two cores. It continues from whatever is in DIR, so an "
               "interrupted "
               "or a\n"
               "quick run is never wasted.",
    .examples = "  beamlink reproduce --quick --output figures\n"
                "  beamlink reproduce --deep --figure ber-2x2 --output figures\n",
    .tables = {&table, &bl_backend_flags, &bl_route_flags},
    .run = execute};
