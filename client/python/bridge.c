/* What the Python package needs beyond the installed header: all of `run`, and the results' files.
 * It is private to the package, and may change with it. */
#include "api/beamlink/beamlink.h"
#include "api/host.h"
#include "api/lapack.h"
#include "arrays/npy.h"
#include "base/file.h"
#include "base/interrupt.h"
#include "base/log.h"
#include "input/result_file.h"
#include "output/svg.h"
#include "output/view.h"
#include "session/run.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The kinds are "log", "progress", "answer" and "error". */
typedef void tell_function(const char *kind, const char *text);

typedef struct {
    int count;
    char **words;
    const char *data; /* a .npy file for a run, and otherwise JSON */
    size_t size;
    tell_function *tell;
} request;

/* Takes the value over. */
static void tell_json(const request *r, const char *kind, json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);
    if (text)
        r->tell(kind, text);
    free(text);
    json_decref(value);
}

static void tell_log(const char *line, void *context)
{
    ((const request *)context)->tell("log", line);
}

static void tell_progress(const bl_study *study, int index, void *context)
{
    tell_json(context, "progress", bl_labelled_curve(&study->curves.items[index]));
}

static int run(request *r, bl_error *error)
{
    const bl_flag_table *const tables[] = {BL_RUN_FLAG_TABLES, NULL};
    bl_arguments arguments;
    bl_array channels;
    json_t *set = NULL;
    int status = BL_BAD_INPUT;
    if (bl_arguments_parse(&arguments, r->count, r->words, tables, error) &&
        bl_load_lapack(error) &&
        (!r->size || bl_npy_parse(&channels, r->data, r->size, error) ||
         bl_fail_in(error, "the channel array"))) {
        const bl_run_request wanted = {.scenario =
                                           arguments.operand_count ? arguments.operands[0] : NULL,
                                       .flags = &arguments.settings,
                                       .channels = r->size ? &channels : NULL,
                                       .observe = tell_progress,
                                       .context = r,
                                       .set = &set};
        status = bl_run(&wanted, error);
    }
    tell_json(r, "answer", set);
    bl_settings_free(&arguments.settings);
    return status;
}

/* The words are a path; with none, the data is a result file. */
static int load(request *r, bl_error *error)
{
    json_t *set = json_array(), *notes = json_array();
    const bool ok =
        bl_load_lapack(error) && (r->count ? bl_result_file_show(set, r->words[0], error)
                                           : bl_result_text_show(set, r->data, "", notes, error));
    json_decref(notes);
    tell_json(r, "answer", set);
    return ok ? BL_DONE : BL_BAD_INPUT;
}

static bool has_whole_results(const json_t *set)
{
    bool whole = true;
    for (size_t i = 0; i < json_array_size(set); i++)
        whole &= json_object_get(json_array_get(set, i), "format") != NULL;
    return whole;
}

static int save(json_t *set, const char *path, bl_error *error)
{
    if (!bl_has_extension(path, "csv") && !has_whole_results(set)) {
        bl_error_set(error,
                     "a curve that came from CSV lacks its counts, and can be saved only as .csv");
        return BL_BAD_INPUT;
    }
    return bl_curve_set_save(set, path, error) ? BL_DONE : BL_FAILED;
}

static int tabulate(const request *r, const json_t *set)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return BL_FAILED;
    bl_curve_set_write_table(set, out);
    fclose(out);
    tell_json(r, "answer", json_string(text));
    free(text);
    return BL_DONE;
}

static json_t *chart_to_json(const bl_chart *chart)
{
    static const char *const kinds[] = {"estimate", "upper", "lower"};
    json_t *all = json_array();
    for (const bl_series *s = chart->series; s < chart->series + chart->count; s++) {
        json_t *marks = json_array();
        for (const bl_mark *m = s->marks; m < s->marks + s->count; m++)
            json_array_append_new(marks, json_pack("[sffff]", kinds[m->kind], m->x, m->y,
                                                   isnan(m->low) ? m->y : m->low,
                                                   isnan(m->high) ? m->y : m->high));
        char reached[100];
        bl_series_describe_target(s, reached, sizeof reached);
        json_array_append_new(all,
                              json_pack("{ss so so? so? ss}", "label", bl_string(s->curve, "label"),
                                        "marks", marks, "target", json_real(s->target.rate),
                                        "found", json_real(s->target.x), "reached", reached));
    }
    return json_pack(
        "{ss ss sO? sb sf so}", "x_title", chart->spec.x_title, "y_title", chart->y_title,
        "x_names", chart->spec.x_names, "is_linear", chart->y_step > 0, "bottom",
        chart->y_step > 0 ? chart->bottom * chart->y_step : pow(10, chart->bottom), "series", all);
}

/* The words are the two axes, each of which may be empty. */
static int plan_chart(const request *r, const json_t *set, bl_error *error)
{
    bl_view view;
    bl_chart chart = {0};
    const bool ok = bl_view_init(&view, set, *r->words[0] ? r->words[0] : NULL,
                                 *r->words[1] ? r->words[1] : NULL, error) &&
                    bl_chart_init(&chart, view.set, view.spec, error);
    if (ok) {
        bl_chart_log_doubts(&chart);
        tell_json(r, "answer", chart_to_json(&chart));
    }
    bl_chart_free(&chart);
    bl_view_free(&view);
    return ok ? BL_DONE : BL_BAD_INPUT;
}

static int list_options(const request *r)
{
    const bl_flag_table *const tables[] = {BL_RUN_FLAG_TABLES};
    json_t *names = json_array();
    for (size_t t = 0; t < BL_COUNT(tables); t++)
        for (size_t i = 0; i < tables[t]->count; i++)
            json_array_append_new(names, json_string(bl_flag_at(tables[t], i)->name));
    tell_json(r, "answer", names);
    return BL_DONE;
}

static int present(const char *verb, request *r, bl_error *error)
{
    json_t *set = bl_json_parse(r->data, error);
    bl_curve_set_add_gaps(set);
    const int status = !set                         ? BL_BAD_INPUT
                       : strcmp(verb, "save") == 0  ? save(set, r->words[0], error)
                       : strcmp(verb, "chart") == 0 ? plan_chart(r, set, error)
                       : strcmp(verb, "table") == 0 ? tabulate(r, set)
                                                    : BL_DONE;
    if (strcmp(verb, "join") == 0)
        tell_json(r, "answer", json_incref(set));
    json_decref(set);
    return status;
}

/* Returns the exit status that the command would have. Setting the flag stops a run. */
BEAMLINK_API int beamlink_python_call(const char *verb, int count, char **words, const char *data,
                                      size_t size, atomic_bool *interrupt, tell_function *tell)
{
    request r = {.count = count, .words = words, .data = data, .size = size, .tell = tell};
    bl_error error = {.text = ""};
    const locale_t hosts = bl_enter_c_locale();
    atomic_bool *usual = bl_interrupt_flag;
    bl_interrupt_flag = interrupt;
    bl_log_redirect(tell_log, &r);
    const int status = strcmp(verb, "run") == 0       ? run(&r, &error)
                       : strcmp(verb, "load") == 0    ? load(&r, &error)
                       : strcmp(verb, "options") == 0 ? list_options(&r)
                                                      : present(verb, &r, &error);
    if (status != BL_DONE)
        tell("error", error.text);
    bl_log_redirect(NULL, NULL);
    bl_interrupt_flag = usual;
    bl_leave_c_locale(hosts);
    return status;
}
