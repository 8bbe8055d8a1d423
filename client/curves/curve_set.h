/* A curve set is what tables, CSV and plots are made from: a JSON array of curves, each shaped like
 * a result file with a "label" added. One that was read from CSV has fewer fields. */
#pragma once

#include "run/curves.h"
#include "run/result_json.h"

#include <stdio.h>

/* Returns a result's JSON with its label added, for the caller to release. */
json_t *bl_labelled_curve(const bl_result *result);

/* Returns the results as a curve set, with the gaps between their targets, for the caller to
 * release. */
json_t *bl_curve_set_from_curves(const bl_curves *curves);

/* Gives each curve that has found its target the gap in dB to the first that has. */
void bl_curve_set_add_gaps(json_t *set);

/* Returns the JSON of a result file, for the caller to release. That is one result without its
 * label, or several under "curves". */
json_t *bl_curve_set_to_result_file(const json_t *set);

/* Whether the point's rates are only known to be at least their intervals' lower ends. */
bool bl_is_lower_bound(const json_t *point);

/* Adds those of the warnings, which may be NULL, that the curve does not have yet. */
void bl_curve_add_warnings(json_t *curve, const json_t *warnings);

/* Writes a text such as "slope 3.91 +- 0.08 (predicted 4)", or "" if the curve has no slope. */
void bl_curve_describe_slope(const json_t *curve, const char *plus_minus, char *text, size_t size);

/* Writes the curves as tables for a person to read. */
void bl_curve_set_write_table(const json_t *set, FILE *out);

/* The data symbols of a curve's link for each sample on the air. A capacity times this can be set
 * beside the throughput. It is 1 if the curve does not tell, or if only a code's tail is lost. */
double bl_curve_data_share(const json_t *curve);
