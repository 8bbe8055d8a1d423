#include "output/terminal.h"

#include <math.h>
#include <string.h>

enum { COLUMNS = 61, MOST_ROWS = 21, MARGIN = 7 };
static const char symbols[] = "ox+*#@%&=$";

typedef struct {
    const bl_chart *chart;
    int rows;
    char cells[MOST_ROWS][COLUMNS];
} canvas;

static char *cell_at(canvas *g, double x, double y)
{
    return &g->cells[lround(bl_chart_down(g->chart, y) * (g->rows - 1))]
                    [lround(bl_chart_across(g->chart, x) * (COLUMNS - 1))];
}

static void draw(canvas *g, const bl_series *series, char symbol)
{
    for (const bl_mark *m = series->marks; m < series->marks + series->count; m++) {
        if (m > series->marks && m->kind == BL_ESTIMATE && m[-1].kind == BL_ESTIMATE)
            for (int step = 1; step < COLUMNS; step++) {
                const double t = (double)step / COLUMNS;
                const double y = g->chart->y_step > 0 ? m[-1].y + t * (m->y - m[-1].y)
                                                      : m[-1].y * pow(m->y / m[-1].y, t);
                char *cell = cell_at(g, m[-1].x + t * (m->x - m[-1].x), y);
                if (*cell == ' ')
                    *cell = '.';
            }
        *cell_at(g, m->x, m->y) = (char)(m->kind == BL_UPPER_BOUND   ? 'v'
                                         : m->kind == BL_LOWER_BOUND ? '^'
                                                                     : symbol);
    }
}

static void write_x_axis(const bl_chart *chart, FILE *out)
{
    fprintf(out, "%*s+", MARGIN, "");
    for (int i = 0; i < COLUMNS; i++)
        fputc('-', out);
    fputc('\n', out);
    int column = 0;
    for (long i = lround(chart->left / chart->x_step); i <= lround(chart->right / chart->x_step);
         i++) {
        const double x = (double)i * chart->x_step;
        const int place = MARGIN + 1 + (int)lround(bl_chart_across(chart, x) * (COLUMNS - 1));
        char digits[32];
        if (place > column)
            column += fprintf(out, "%*s%s", place - column, "", bl_chart_tick(chart, i, digits));
    }
    fprintf(out, "\n%*s%s\n", MARGIN + COLUMNS / 2 - 3, "", chart->spec.x_title);
}

void bl_terminal_write(const bl_chart *chart, FILE *out)
{
    /* A whole number of rows for each decade, where they fit. */
    const int decades = chart->top - chart->bottom;
    canvas g = {.chart = chart,
                .rows = decades < MOST_ROWS ? 1 + decades * BL_MIN((MOST_ROWS - 1) / decades, 6)
                                            : MOST_ROWS};
    memset(g.cells, ' ', sizeof g.cells);
    for (size_t i = 0; i < chart->count; i++)
        draw(&g, &chart->series[i], symbols[i % strlen(symbols)]);
    fprintf(out, "\n%s\n", chart->y_title);
    for (int row = 0; row < g.rows; row++) {
        char label[16] = "";
        const int tick = chart->top - row * decades / (g.rows - 1);
        const bool has_tick = row * decades % (g.rows - 1) == 0;
        if (has_tick && chart->y_step > 0)
            snprintf(label, sizeof label, "%.4g", tick * chart->y_step);
        else if (has_tick)
            snprintf(label, sizeof label, "1e%d", tick);
        fprintf(out, "%*s |%.*s\n", MARGIN - 1, label, COLUMNS, g.cells[row]);
    }
    write_x_axis(chart, out);
    for (size_t i = 0; i < chart->count; i++) {
        char target[100];
        bl_series_describe_target(&chart->series[i], target, sizeof target);
        fprintf(out, "%*c %s%s%s\n", MARGIN + 1, symbols[i % strlen(symbols)],
                bl_string(chart->series[i].curve, "label"), *target ? ": " : "", target);
    }
    if (chart->has_upper_bounds)
        fprintf(out, "%*c an upper bound: no error was seen\n", MARGIN + 1, 'v');
    if (chart->has_lower_bounds)
        fprintf(out, "%*c at least this: a few weights dominate\n", MARGIN + 1, '^');
}
