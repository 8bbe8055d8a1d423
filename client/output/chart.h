/* A chart of a curve set: what is drawn where, before it is drawn as SVG or as text. */
#pragma once

#include "base/arena.h"
#include "curves/curve_set.h"

typedef enum {
    BL_PLOT_BER,
    BL_PLOT_FER,
    BL_PLOT_MULTIPLICATIONS,
    BL_PLOT_THROUGHPUT,
    BL_PLOT_TARGET_SNR,
    BL_PLOT_SHARE, /* of the most throughput */
    BL_PLOT_LEVEL  /* in decibels, which the spec names */
} bl_quantity;

typedef struct {
    bl_quantity quantity;
    const char *x_key, *x_title; /* NULL for the SNR */
    const char *y_title;         /* of a level */
    const char *title;           /* may be NULL */
    bool hides_warnings;
    json_t *x_names; /* of x = 0, 1, 2 and so on, where the axis has no numbers; or NULL */
} bl_chart_spec;

typedef struct {
    double x, y, low, high; /* the interval may be NaN */
    enum { BL_ESTIMATE, BL_UPPER_BOUND, BL_LOWER_BOUND } kind;
} bl_mark;

/* An error rate that was searched for, and where on the x axis it was found. */
typedef struct {
    double rate;         /* NaN if the chart shows no target for this curve */
    double x, low, high; /* NaN if it was not found */
} bl_target_mark;

typedef struct {
    const json_t *curve;
    bool is_limit; /* of a channel, and no measured link */
    enum { BL_MARKED_LINE, BL_BARE_LINE, BL_STEMS } style;
    bl_target_mark target;
    size_t count;
    bl_mark *marks;     /* by rising x */
    char left_out[200]; /* the points that cannot be drawn, such as "6 (0), 8 (no value)" */
} bl_series;

typedef struct {
    bl_chart_spec spec;
    const char *y_title;
    size_t count;
    bl_series *series;
    double left, right, x_step;
    int bottom, top; /* powers of ten, or on a linear axis multiples of its step */
    double y_step;   /* 0 on a logarithmic axis */
    bool has_upper_bounds, has_lower_bounds, has_intervals, has_targets;
    bl_arena arena;
} bl_chart;

/* Lays a curve set out as a chart. The set must outlive it. Returns false if there is nothing to
 * draw. Free the chart even then. */
bool bl_chart_init(bl_chart *chart, const json_t *set, bl_chart_spec spec, bl_error *error);

/* Frees the chart's series, but not its curve set. */
void bl_chart_free(bl_chart *chart);

/* Logs the curves' warnings, and the points that are left out. */
void bl_chart_log_doubts(const bl_chart *chart);

/* Writes a text such as "reaches 0.001 at 13.63 dB", or "" if the chart shows no target for the
 * series. */
void bl_series_describe_target(const bl_series *series, char *text, size_t size);

/* The text under a tick of the x axis. */
const char *bl_chart_tick(const bl_chart *chart, long tick, char digits[32]);

/* Where an x lies in the chart, from 0 at the left to 1 at the right. */
double bl_chart_across(const bl_chart *chart, double x);

/* Where a y lies in the chart, from 0 at the top to 1 at the bottom. */
double bl_chart_down(const bl_chart *chart, double y);
