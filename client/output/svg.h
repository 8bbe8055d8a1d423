/* A chart as SVG. Markers and dashes tell the curves apart in grey, and the legend lies below the
 * axes, where it can cover nothing. */
#pragma once

#include "output/view.h"

/* One picture, with the charts one below the other. */
void bl_svg_write(const bl_chart *charts, int count, FILE *out);

/* Refuses a name that promises another format. The path may be NULL. */
bool bl_svg_check_name(const char *path, bl_error *error);

/* Writes that picture as a file. */
bool bl_svg_save_charts(const bl_chart *charts, int count, const char *path, bl_error *error);

/* Lays out the view's chart, and writes it as an SVG file. */
bool bl_svg_save(const bl_view *view, const char *path, bl_error *error);
