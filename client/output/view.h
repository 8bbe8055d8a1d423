/* Chooses a plot's axes, and for an option on the x axis joins the curves that differ only in it.
 */
#pragma once

#include "output/chart.h"

typedef struct bl_view {
    json_t *set; /* what to draw */
    bl_chart_spec spec;
    char x_key[32], x_title[64];
    /* With targets and a swept option, and no axis asked for: their SNRs against that option. Or
     * NULL. */
    struct bl_view *below;
} bl_view;

/* x is snr, ebn0 or an option, and y is ber, fer, mults, throughput, or snr for that of a target.
 * For NULL it takes what suits the curves: the axes that they have, or a swept option if each has
 * one point. The view must not be moved. Free it either way. */
bool bl_view_init(bl_view *view, const json_t *set, const char *x, const char *y, bl_error *error);
void bl_view_free(bl_view *view);
