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

/* Rearranges a curve set for the axes that --x and --y name, either of which may be NULL. */
bool bl_view_init(bl_view *view, const json_t *set, const char *x, const char *y, bl_error *error);

/* Frees what the view has made. */
void bl_view_free(bl_view *view);
