/* A result file as JSON or CSV, through to its table and its plots. */
#include "base/text.h"
#include "curves/csv.h"
#include "fuzz.h"
#include "input/result_file.h"
#include "output/svg.h"
#include "output/terminal.h"
#include "output/view.h"
#include "run/curves.h"
#include "run/summary.h"

#include <stdlib.h>

static void present(const json_t *set)
{
    char *text;
    size_t size;
    bl_view view;
    bl_chart chart = {0};
    bl_error error;
    FILE *out = open_memstream(&text, &size);
    bl_curve_set_write_table(set, out);
    bl_curve_set_write_csv(set, out);
    if (bl_view_init(&view, set, NULL, NULL, &error) &&
        bl_chart_init(&chart, view.set, view.spec, &error)) {
        bl_svg_write(&chart, 1, out);
        bl_terminal_write(&chart, out);
    }
    bl_chart_free(&chart);
    bl_view_free(&view);
    fclose(out);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    bl_curves curves = {0};
    bl_error error;
    char *text = bl_text_decode((const char *)data, size, &error);
    json_t *set = json_array(), *notes = json_array();
    if (text && bl_curves_parse(&curves, text, &error))
        bl_result_progress(curves.items);
    if (text && bl_result_text_show(set, text, "fuzz", notes, &error))
        present(set);
    json_decref(notes);
    json_decref(set);
    bl_curves_free(&curves);
    free(text);
    return 0;
}
