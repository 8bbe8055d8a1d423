/* A result file as JSON or CSV, through to its table and its plots. */
#include "base/text.h"
#include "fuzz.h"
#include "input/csv_curves.h"
#include "output/csv.h"
#include "output/svg.h"
#include "output/terminal.h"
#include "run/summary.h"

#include <stdlib.h>

static void present(const json_t *set)
{
    char *text;
    size_t size;
    bl_chart chart;
    bl_error error;
    FILE *out = open_memstream(&text, &size);
    bl_curve_set_write_table(set, out);
    bl_curve_set_write_csv(set, out);
    if (bl_chart_init(&chart, set, (bl_chart_spec){0}, &error)) {
        bl_svg_write(&chart, out);
        bl_terminal_write(&chart, out);
    }
    bl_chart_free(&chart);
    fclose(out);
    free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    bl_curves curves = {0};
    bl_error error;
    char *text = bl_text_decode((const char *)data, size, &error);
    const bool is_json = text && bl_curves_parse(&curves, text, &error);
    json_t *set = is_json ? bl_curve_set_from_curves(&curves) : json_array();
    json_t *notes = json_array();
    if (is_json)
        bl_result_progress(curves.items);
    if (is_json || (text && bl_curve_set_read_csv(set, text, "fuzz", notes, &error)))
        present(set);
    json_decref(notes);
    json_decref(set);
    bl_curves_free(&curves);
    free(text);
    return 0;
}
