#include "output/chart.h"

#include "base/log.h"
#include "base/text.h"
#include "options/values.h"
#include "output/warnings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int by_x(const void *a, const void *b)
{
    const double first = ((const bl_mark *)a)->x, second = ((const bl_mark *)b)->x;
    return (first > second) - (first < second);
}

static const char *const keys[][3] = {
    {"ber", "ber_low", "ber_high"},
    {"fer", "fer_low", "fer_high"},
    {"mults_per_metric", "", ""},
    {"throughput", "throughput_low", "throughput_high"},
    {"target_snr_db", "target_snr_low", "target_snr_high"},
    {"throughput_share", "throughput_share_low", "throughput_share_high"},
    {"level", "", ""}};

static bool is_throughput(const bl_chart *chart)
{
    return chart->spec.quantity == BL_PLOT_THROUGHPUT || chart->spec.quantity == BL_PLOT_SHARE;
}

static bool is_in_decibels(const bl_chart *chart)
{
    return chart->spec.quantity == BL_PLOT_TARGET_SNR || chart->spec.quantity == BL_PLOT_LEVEL;
}

static bool is_drawable(double y)
{
    return y > 1e-300 && y < 1e300;
}

static bl_mark read_mark(const bl_chart *chart, const json_t *point)
{
    const char *const *key = keys[chart->spec.quantity];
    const bl_mark mark = {.x = bl_number(point, chart->spec.x_key),
                          .y = bl_number(point, key[0]),
                          .low = bl_number(point, key[1]),
                          .high = bl_number(point, key[2])};
    if (is_in_decibels(chart))
        return mark;
    if (is_throughput(chart))
        return mark.low >= 0 && is_drawable(mark.high)
                   ? mark
                   : (bl_mark){.x = mark.x, .y = mark.y, .low = NAN, .high = NAN};
    if (mark.y == 0 && is_drawable(mark.high))
        return (bl_mark){
            .x = mark.x, .y = mark.high, .low = NAN, .high = NAN, .kind = BL_UPPER_BOUND};
    if (bl_is_lower_bound(point) && chart->spec.quantity != BL_PLOT_MULTIPLICATIONS)
        return (bl_mark){.x = mark.x,
                         .y = isnan(mark.low) ? mark.y : mark.low,
                         .low = NAN,
                         .high = NAN,
                         .kind = BL_LOWER_BOUND};
    return is_drawable(mark.high) && mark.low >= 0
               ? mark
               : (bl_mark){.x = mark.x, .y = mark.y, .low = NAN, .high = NAN};
}

static void leave_out(bl_series *series, bl_mark mark)
{
    char x[32] = "?", y[32] = "no value";
    if (!isnan(mark.x))
        snprintf(x, sizeof x, "%g", mark.x);
    if (!isnan(mark.y))
        snprintf(y, sizeof y, "%g", mark.y);
    if (strlen(series->left_out) < sizeof series->left_out / 2)
        bl_text_append(series->left_out, sizeof series->left_out, "%s%s (%s)",
                       *series->left_out ? ", " : "", x, y);
    else if (!strstr(series->left_out, "more"))
        bl_text_append(series->left_out, sizeof series->left_out, " and more");
}

static bl_target_mark read_target(const bl_chart *chart, const json_t *curve)
{
    const json_t *target = json_object_get(curve, "target"),
                 *point = json_array_get(json_object_get(curve, "points"), 0);
    const bool has_decibels =
        strcmp(chart->spec.x_key, "snr_db") == 0 || strcmp(chart->spec.x_key, "ebn0_db") == 0;
    const double rate = bl_number(target, "rate");
    if (!has_decibels || !is_drawable(rate) ||
        strcmp(bl_string(target, "metric"), keys[chart->spec.quantity][0]) != 0)
        return (bl_target_mark){.rate = NAN, .x = NAN, .low = NAN, .high = NAN};
    const double shift = bl_number(point, chart->spec.x_key) - bl_number(point, "snr_db");
    return (bl_target_mark){.rate = rate,
                            .x = bl_number(target, "snr_db") + shift,
                            .low = bl_number(target, "snr_low") + shift,
                            .high = bl_number(target, "snr_high") + shift};
}

static bool can_show(const bl_chart *chart, bl_mark mark)
{
    const double farthest = 1e13;
    if (!(fabs(mark.x) < farthest))
        return false;
    switch (chart->spec.quantity) {
    case BL_PLOT_TARGET_SNR:
    case BL_PLOT_LEVEL:
        return fabs(mark.y) <= BL_MOST_DB && !(fmax(fabs(mark.low), fabs(mark.high)) > BL_MOST_DB);
    case BL_PLOT_THROUGHPUT:
    case BL_PLOT_SHARE:
        return mark.y == 0 || is_drawable(mark.y);
    case BL_PLOT_MULTIPLICATIONS:
        return is_drawable(mark.y);
    default:
        return is_drawable(mark.y) && mark.y <= 1;
    }
}

static void read_series(bl_chart *chart, bl_series *series)
{
    series->is_limit = json_is_true(json_object_get(series->curve, "is_limit"));
    const char *style = bl_string(series->curve, "style");
    series->style = strcmp(style, "stems") == 0  ? BL_STEMS
                    : strcmp(style, "line") == 0 ? BL_BARE_LINE
                                                 : BL_MARKED_LINE;
    series->target = read_target(chart, series->curve);
    chart->has_targets |= !isnan(series->target.rate);
    const json_t *points = json_object_get(series->curve, "points");
    series->marks = BL_TAKE(&chart->arena, json_array_size(points) + 1, bl_mark);
    if (series->marks)
        for (size_t i = 0; i < json_array_size(points); i++) {
            const bl_mark mark = read_mark(chart, json_array_get(points, i));
            if (!can_show(chart, mark)) {
                leave_out(series, mark);
                continue;
            }
            series->marks[series->count++] = mark;
            chart->has_upper_bounds |= mark.kind == BL_UPPER_BOUND;
            chart->has_lower_bounds |= mark.kind == BL_LOWER_BOUND;
            chart->has_intervals |= !isnan(mark.high);
        }
    if (series->marks)
        qsort(series->marks, series->count, sizeof *series->marks, by_x);
}

/* 1, 2 or 5 times a power of ten, giving at most about ten steps. */
static double round_step(double span)
{
    const double power = pow(10, floor(log10(span / 10.5))), ratio = span / 10.5 / power;
    return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

/* The axis of SNRs is linear, and need not start at 0. */
static void choose_decibel_axis(bl_chart *chart)
{
    const double least_span_db = 1;
    double least = INFINITY, most = -INFINITY;
    for (const bl_series *s = chart->series; s < chart->series + chart->count; s++)
        for (const bl_mark *m = s->marks; m < s->marks + s->count; m++) {
            least = fmin(least, fmin(m->low, m->y));
            most = fmax(most, fmax(m->high, m->y));
        }
    chart->y_step = round_step(fmax(most - least, least_span_db));
    chart->bottom = (int)ceil(least / chart->y_step) - 1;
    chart->top = (int)floor(most / chart->y_step) + 1;
}

static void choose_axes(bl_chart *chart)
{
    double left = INFINITY, right = -INFINITY, least = INFINITY, most = 0;
    for (const bl_series *s = chart->series; s < chart->series + chart->count; s++)
        for (const bl_mark *m = s->marks; m < s->marks + s->count; m++) {
            left = fmin(left, m->x);
            right = fmax(right, m->x);
            /* An interval that reaches far down runs off the chart; it does not stretch it. */
            least = fmin(least,
                         m->kind == BL_UPPER_BOUND ? m->y / 2 : fmax(fmin(m->low, m->y), m->y / 3));
            most = fmax(most, m->kind == BL_LOWER_BOUND ? fmin(2 * m->y, 1) : fmax(m->high, m->y));
        }
    const double margin = right - left <= 1e-9 * fabs(right) + 1e-15 ? 1 : 0;
    chart->x_step = round_step(right - left + 2 * margin);
    chart->left = floor((left - margin) / chart->x_step + 1e-9) * chart->x_step;
    chart->right = ceil((right + margin) / chart->x_step - 1e-9) * chart->x_step;
    if (chart->spec.x_names) {
        chart->x_step = 1;
        chart->left = -0.49;
        chart->right = (double)json_array_size(chart->spec.x_names) - 0.51;
    }
    for (const bl_series *s = chart->series; s < chart->series + chart->count; s++)
        least = fmin(least, s->target.rate);
    if (is_in_decibels(chart)) {
        choose_decibel_axis(chart);
        return;
    }
    if (is_throughput(chart)) {
        chart->y_step = round_step(most > 0 ? most : 1);
        chart->top = (int)(most / chart->y_step) + 1;
        return;
    }
    chart->top = (int)ceil(log10(most));
    chart->bottom = BL_MIN((int)floor(log10(least)), chart->top - 1);
}

static const char *y_title(const bl_chart *chart)
{
    size_t uncoded = 0;
    for (size_t i = 0; i < chart->count; i++)
        uncoded += strcmp(bl_string(json_object_get(chart->series[i].curve, "config"), "code"),
                          "none") == 0;
    if (chart->spec.quantity == BL_PLOT_TARGET_SNR)
        return "SNR that reaches the target (dB)";
    if (chart->spec.quantity == BL_PLOT_THROUGHPUT)
        return "Throughput (bit/s/Hz)";
    if (chart->spec.quantity == BL_PLOT_SHARE)
        return "Share of the most throughput";
    if (chart->spec.quantity != BL_PLOT_MULTIPLICATIONS)
        return chart->spec.quantity == BL_PLOT_BER ? "Bit error rate" : "Frame error rate";
    return !uncoded                  ? "Real multiplications per bit metric"
           : uncoded == chart->count ? "Real multiplications per symbol vector"
                                     : "Multiplications per metric, or uncoded vector";
}

bool bl_chart_init(bl_chart *chart, const json_t *set, bl_chart_spec spec, bl_error *error)
{
    *chart = (bl_chart){.spec = spec, .count = json_array_size(set)};
    if (!spec.x_key) {
        chart->spec.x_key = "snr_db";
        chart->spec.x_title = "SNR (dB)";
    }
    chart->series = BL_TAKE(&chart->arena, chart->count + 1, bl_series);
    size_t marks = 0;
    if (chart->series)
        for (size_t i = 0; i < chart->count; i++) {
            chart->series[i].curve = json_array_get(set, i);
            read_series(chart, &chart->series[i]);
            marks += chart->series[i].count;
        }
    if (chart->arena.failed)
        return bl_fail(error, "out of memory");
    if (!marks)
        return bl_fail(error, "there is nothing to draw: no point has %s and %s%s",
                       chart->spec.x_key, keys[spec.quantity][0],
                       spec.quantity == BL_PLOT_MULTIPLICATIONS ? "; run with --count-ops" : "");
    chart->y_title = spec.y_title ? spec.y_title : y_title(chart);
    choose_axes(chart);
    return true;
}

void bl_chart_free(bl_chart *chart)
{
    bl_arena_release(&chart->arena);
}

void bl_chart_log_doubts(const bl_chart *chart)
{
    for (const bl_series *s = chart->series; s < chart->series + chart->count; s++) {
        bl_warn_about_curve(s->curve);
        if (*s->left_out)
            bl_log("%s: left out the points that this plot cannot show, at %s %s",
                   bl_string(s->curve, "label"), chart->spec.x_key, s->left_out);
    }
}

void bl_series_describe_target(const bl_series *series, char *text, size_t size)
{
    const bl_target_mark *target = &series->target;
    if (isnan(target->rate))
        text[0] = 0;
    else if (isnan(target->x))
        snprintf(text, size, "no SNR was found for %g", target->rate);
    else
        snprintf(text, size, "reaches %g at %.2f dB (%.2f to %.2f)", target->rate, target->x,
                 target->low, target->high);
}

const char *bl_chart_tick(const bl_chart *chart, long tick, char digits[32])
{
    snprintf(digits, 32, "%.7g", (double)tick * chart->x_step);
    return chart->spec.x_names ? bl_string_at(chart->spec.x_names, (size_t)tick) : digits;
}

double bl_chart_across(const bl_chart *chart, double x)
{
    return (x - chart->left) / (chart->right - chart->left);
}

double bl_chart_down(const bl_chart *chart, double y)
{
    const double height = chart->y_step > 0 ? y / chart->y_step : log10(y);
    return fmax(fmin((chart->top - height) / (chart->top - chart->bottom), 1), 0);
}
