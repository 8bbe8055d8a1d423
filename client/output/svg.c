#include "output/svg.h"

#include "base/file.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 720, LEFT = 74, INNER_WIDTH = 622, INNER_HEIGHT = 400, LINE = 18 };

static const char *const colours[] = {"#0072b2", "#d55e00", "#007f5f", "#000000",
                                      "#b0528a", "#a87400", "#5b4fa8"};
static const char *const dashes[] = {"none", "7 3", "2 3"};
static const char *const shapes[] = {"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
                                     "m-3.6-3.6h7.2v7.2h-7.2z",
                                     "m0-5 4.6 8h-9.2z",
                                     "m0-5.2 4.6 5.2-4.6 5.2-4.6-5.2z",
                                     "m-4-4 8 8m0-8-8 8",
                                     "m-5 0h10m-5-5v10",
                                     "m-5 0 8-4.6v9.2z",
                                     "m5 0-8-4.6v9.2z"};

typedef struct {
    const bl_chart *chart;
    FILE *out;
    int top;
} canvas;

static double x_of(const canvas *c, double x)
{
    return LEFT + INNER_WIDTH * bl_chart_across(c->chart, x);
}

static double y_of(const canvas *c, double y)
{
    return c->top + INNER_HEIGHT * bl_chart_down(c->chart, y);
}

/* How many bytes fit in `width` ems, by a generous guess at each character's width. */
static size_t fitting(const char *text, double width)
{
    size_t length = 0, last_space = 0;
    for (; text[length]; length++) {
        const unsigned char c = (unsigned char)text[length];
        width -= (c & 0xC0) == 0x80                 ? 0
                 : c >= 0xC0 || strchr("mwMW@%", c) ? 1
                 : c >= 'A' && c <= 'Z'             ? 0.75
                                                    : 0.57;
        if (width < 0)
            return last_space > length / 2 ? last_space : length;
        if (c == ' ')
            last_space = length + 1;
    }
    return length;
}

static void write_escaped(FILE *out, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        const char *entity = text[i] == '<'                 ? "&lt;"
                             : text[i] == '>'               ? "&gt;"
                             : text[i] == '&'               ? "&amp;"
                             : (unsigned char)text[i] < ' ' ? "?"
                                                            : NULL;
        fprintf(out, "%.*s", entity ? 5 : 1, entity ? entity : &text[i]);
    }
}

/* Writes folded text with its first baseline at y, and returns the y of the next line. */
static int write_text(FILE *out, int x, int y, int size, const char *text)
{
    for (size_t length; (length = fitting(text, (WIDTH - 10.0 - x) / size));
         text += length, y += LINE) {
        fprintf(out, "<text x='%d' y='%d' font-size='%d'>", x, y, size);
        write_escaped(out, text, length);
        fputs("</text>\n", out);
    }
    return y;
}

static void write_x_axis(const canvas *c)
{
    const bl_chart *chart = c->chart;
    for (long i = lround(chart->left / chart->x_step); i <= lround(chart->right / chart->x_step);
         i++) {
        char digits[32];
        const char *text = bl_chart_tick(chart, i, digits);
        const double x = x_of(c, (double)i * chart->x_step);
        fprintf(c->out, "<path d='M%.1f %dv%d' stroke='#ccc'/>\n", x, c->top, INNER_HEIGHT);
        fprintf(c->out, "<text x='%.1f' y='%d' text-anchor='middle'>%s", x,
                c->top + INNER_HEIGHT + 19, i < 0 ? "\u2212" : "");
        write_escaped(c->out, text + (i < 0), strlen(text + (i < 0)));
        fputs("</text>\n", c->out);
    }
    fprintf(c->out, "<text x='%d' y='%d' text-anchor='middle' font-size='15'>%s</text>\n",
            LEFT + INNER_WIDTH / 2, c->top + INNER_HEIGHT + 42, chart->spec.x_title);
}

static void write_linear_ticks(const canvas *c)
{
    for (int i = c->chart->bottom; i <= c->chart->top; i++) {
        const double value = i * c->chart->y_step, y = y_of(c, value);
        fprintf(c->out, "<path d='M%d %.1fh%d' stroke='#ccc'/>\n", LEFT, y, INNER_WIDTH);
        fprintf(c->out, "<text x='%d' y='%.1f' text-anchor='end'>%.7g</text>\n", LEFT - 7, y + 5,
                value);
    }
}

static void write_decades(const canvas *c)
{
    const bl_chart *chart = c->chart;
    const int decades = chart->top - chart->bottom, every = 1 + decades / 17;
    for (int power = chart->top; power >= chart->bottom; power -= every) {
        const double y = y_of(c, pow(10, power));
        if (decades <= 8 && power < chart->top)
            for (int digit = 2; digit < 10; digit++)
                fprintf(c->out, "<path d='M%d %.1fh%d' stroke='#eee'/>\n", LEFT,
                        y_of(c, digit * pow(10, power)), INNER_WIDTH);
        fprintf(c->out, "<path d='M%d %.1fh%d' stroke='#ccc'/>\n", LEFT, y, INNER_WIDTH);
        fprintf(c->out,
                "<text x='%d' y='%.1f' text-anchor='end'>10<tspan dy='-6' "
                "font-size='10'>%s%d</tspan></text>\n",
                LEFT - 7, y + 5, power < 0 ? "\u2212" : "", abs(power));
    }
}

static void write_y_axis(const canvas *c)
{
    (c->chart->y_step > 0 ? write_linear_ticks : write_decades)(c);
    fprintf(c->out,
            "<text transform='translate(20 %d) rotate(-90)' text-anchor='middle' "
            "font-size='15'>%s</text>\n",
            c->top + INNER_HEIGHT / 2, c->chart->y_title);
}

/* A limit is a broad, pale line with no markers. */
static void open_series(FILE *out, const bl_series *series, size_t index)
{
    fprintf(out, "<g stroke='%s' %s fill='none'>\n", colours[index % BL_COUNT(colours)],
            series->is_limit ? "stroke-width='3' stroke-opacity='0.45'" : "stroke-width='1.4'");
}

static void write_marker(FILE *out, size_t index, double x, double y)
{
    const char *fill =
        index / BL_COUNT(shapes) % 2 == index % 2 ? colours[index % BL_COUNT(colours)] : "white";
    fprintf(out, "<path d='M%.1f %.1f%s' fill='%s'/>\n", x, y, shapes[index % BL_COUNT(shapes)],
            fill);
}

/* A line across at the rate, and a drop from where the curve meets it. */
static void write_target(const canvas *c, const bl_target_mark *target)
{
    const double y = y_of(c, target->rate);
    fprintf(c->out,
            "<path class='target' stroke='#555' stroke-width='1' stroke-dasharray='6 4' d='M%d "
            "%.1fh%d'/>\n",
            LEFT, y, INNER_WIDTH);
    if (!(target->x >= c->chart->left && target->x <= c->chart->right))
        return;
    fprintf(c->out,
            "<path class='found' stroke-width='1' stroke-dasharray='2 2' d='M%.1f %.1fV%d'/>\n",
            x_of(c, target->x), y, c->top + INNER_HEIGHT);
    fprintf(c->out, "<circle cx='%.1f' cy='%.1f' r='8'/>\n", x_of(c, target->x), y);
}

static bool has_markers(const bl_series *series)
{
    return (!series->is_limit && series->style != BL_BARE_LINE) || series->count == 1;
}

static void write_series(const canvas *c, size_t index)
{
    const bl_series *series = &c->chart->series[index];
    const bl_mark *end = series->marks + series->count;
    open_series(c->out, series, index);
    if (!isnan(series->target.rate))
        write_target(c, &series->target);
    fprintf(c->out, "<path stroke-dasharray='%s' d='", dashes[index % BL_COUNT(dashes)]);
    for (const bl_mark *m = series->marks; m < end; m++)
        if (series->style == BL_STEMS)
            fprintf(c->out, "M%.1f %.1fV%d", x_of(c, m->x), y_of(c, m->y), c->top + INNER_HEIGHT);
        else if (m->kind == BL_ESTIMATE)
            fprintf(c->out, "%c%.1f %.1f",
                    c->chart->spec.x_names || m == series->marks || m[-1].kind != BL_ESTIMATE ? 'M'
                                                                                              : 'L',
                    x_of(c, m->x), y_of(c, m->y));
    fputs("'/>\n", c->out);
    for (const bl_mark *m = series->marks; m < end; m++) {
        const double x = x_of(c, m->x), y = y_of(c, m->y);
        if (m->kind == BL_UPPER_BOUND)
            fprintf(c->out, "<path class='bound' d='M%.1f %.1fv16m-4-6 4 6 4-6'/>\n", x, y);
        if (!isnan(m->high))
            fprintf(c->out,
                    "<path class='interval' stroke-width='1' d='M%.1f %.1fh6m-3 0V%.1fm-3 0h6'/>\n",
                    x - 3, y_of(c, m->high), y_of(c, m->low));
        if (m->kind == BL_LOWER_BOUND)
            fprintf(c->out, "<path class='at-least' d='M%.1f %.1fv-16m-4 6 4-6 4 6'/>\n", x, y);
        if (has_markers(series))
            write_marker(c->out, index, x, y);
    }
    fputs("</g>\n", c->out);
}

static int write_legend(const canvas *c, int y)
{
    const bl_chart *chart = c->chart;
    const bool has_slopes = chart->spec.quantity == BL_PLOT_BER;
    for (size_t i = 0; i < chart->count; i++) {
        char text[1024], slope[100], target[100];
        bl_series_describe_target(&chart->series[i], target, sizeof target);
        bl_curve_describe_slope(chart->series[i].curve, "\u00B1", slope, sizeof slope);
        const char *label = bl_string(chart->series[i].curve, "label");
        snprintf(text, sizeof text, "%.*s", (int)fitting(label, 220), label);
        if (*target)
            bl_text_append(text, sizeof text, ": %s", target);
        else if (has_slopes && *slope)
            bl_text_append(text, sizeof text, ": %s", slope);
        if (!chart->series[i].count)
            bl_text_append(text, sizeof text, " (nothing to draw)");
        open_series(c->out, &chart->series[i], i);
        fprintf(c->out, "<path d='M%d %dh40' stroke-dasharray='%s'/>\n", LEFT, y - 4,
                dashes[i % BL_COUNT(dashes)]);
        if (has_markers(&chart->series[i]))
            write_marker(c->out, i, LEFT + 20, y - 4);
        fputs("</g>\n", c->out);
        y = write_text(c->out, LEFT + 50, y, 13, *text ? text : " ");
    }
    char notes[256] = "";
    bl_text_append(
        notes, sizeof notes, "%s%s%s%s", chart->has_intervals ? "Bars are 95% intervals. " : "",
        chart->has_targets ? "The dashed line is the target, and a ring marks the SNR found. " : "",
        chart->has_upper_bounds ? "An arrow down marks an upper bound: no error was seen. " : "",
        chart->has_lower_bounds ? "An arrow up means \"at least\": a few weights dominate." : "");
    return write_text(c->out, LEFT, y + 2, 11, notes);
}

/* A picture gets passed on alone, so it carries the doubts about it. */
static int write_warnings(const canvas *c, int y)
{
    enum { MOST = 6 };
    size_t count = 0;
    if (!c->chart->spec.hides_warnings)
        for (size_t i = 0; i < c->chart->count; i++) {
            const json_t *curve = c->chart->series[i].curve,
                         *list = json_object_get(curve, "warnings");
            for (size_t k = 0; k < json_array_size(list); k++) {
                json_t *line = json_sprintf("Warning: %s: %s.", bl_string(curve, "label"),
                                            bl_string_at(list, k));
                if (line && count++ < MOST)
                    y = write_text(c->out, LEFT, y, 11, json_string_value(line));
                json_decref(line);
            }
        }
    return count > MOST ? write_text(c->out, LEFT, y, 11, "The results have more warnings.") : y;
}

/* Starts at y, and returns where it ends. */
static int write_body(const bl_chart *chart, int y, FILE *out)
{
    const canvas c = {.chart = chart,
                      .out = out,
                      .top = chart->spec.title
                                 ? write_text(out, LEFT, y + 24, 15, chart->spec.title) - 4
                                 : y + 18};
    write_x_axis(&c);
    write_y_axis(&c);
    fprintf(out, "<rect x='%d' y='%d' width='%d' height='%d' fill='none' stroke='black'/>\n", LEFT,
            c.top, INNER_WIDTH, INNER_HEIGHT);
    for (size_t i = 0; i < chart->count; i++)
        write_series(&c, i);
    return write_warnings(&c, write_legend(&c, c.top + INNER_HEIGHT + 68)) - 6;
}

void bl_svg_write(const bl_chart *charts, int count, FILE *out)
{
    char *body = NULL;
    size_t size;
    FILE *draft = open_memstream(&body, &size);
    if (!draft)
        return;
    int height = 0;
    for (int i = 0; i < count; i++)
        height = write_body(&charts[i], height, draft);
    fclose(draft);
    fprintf(out,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\" "
            "width=\"%d\" "
            "height=\"%d\" viewBox=\"0 0 %d %d\" font-family=\"Helvetica, Arial, sans-serif\" "
            "font-size=\"13\">\n"
            "<rect width='100%%' height='100%%' fill='white'/>\n%s</svg>\n",
            WIDTH, height, WIDTH, height, body);
    free(body);
}

bool bl_svg_check_name(const char *path, bl_error *error)
{
    static const char *const others[] = {"png", "pdf", "eps", "jpg", "json", "csv", "mat"};
    if (path)
        for (size_t i = 0; i < BL_COUNT(others); i++)
            if (bl_has_extension(path, others[i]))
                return bl_fail(error,
                               "'%s': plots are SVG files; rsvg-convert makes PNG or PDF from one",
                               path);
    return true;
}

bool bl_svg_save_charts(const bl_chart *charts, int count, const char *path, bl_error *error)
{
    bl_output output;
    if (!bl_output_open(&output, path, 0666, error))
        return false;
    bl_svg_write(charts, count, output.stream);
    return bl_output_commit(&output, error);
}

bool bl_svg_save(const bl_view *view, const char *path, bl_error *error)
{
    bl_chart charts[2] = {0};
    bl_error ignored;
    const bool has_second =
        view->below && bl_chart_init(&charts[1], view->below->set, view->below->spec, &ignored);
    const bool ok = bl_chart_init(&charts[0], view->set, view->spec, error) &&
                    bl_svg_save_charts(charts, 1 + has_second, path, error);
    bl_chart_free(&charts[0]);
    bl_chart_free(&charts[1]);
    return ok;
}
