/* Where a command's curves go: standard output, the result file, a plot. */
#pragma once

#include "options/settings.h"
#include "run/curves.h"
#include "run/result_json.h"

typedef enum { BL_TABLE, BL_CSV, BL_JSON } bl_print_format;

typedef struct {
    bl_print_format format;
    const char *output, *plot; /* may be NULL */
    bool is_silent;            /* nothing goes to standard output */
} bl_presentation;

/* --format, --output and --plot */
extern const bl_flag_table bl_presentation_flags;

/* Reads --format as table, csv or json. */
bool bl_print_format_from_settings(const bl_settings *settings, bl_print_format *format,
                                   bl_error *error);

/* --format, for what has no rows and so no CSV. */
extern const bl_flag_table bl_report_flags;

/* Reads --format for a report that has no rows, and so no CSV. */
bool bl_report_format_from_settings(const bl_settings *settings, bl_print_format *format,
                                    bl_error *error);

/* Reads --format, --output and --plot. It also checks that the files can be written, so that no
 * long run ends with nowhere to go. */
bool bl_presentation_from_settings(bl_presentation *presentation, const bl_settings *settings,
                                   bl_error *error);

/* Prints, saves and plots the curves, as the presentation says. It does as much as it can, and
 * returns false if some of it failed. */
bool bl_present(const bl_presentation *presentation, const bl_curves *curves, bl_error *error);

/* Saves a curve set as a result file, or as CSV or for MATLAB if the name ends in .csv or .mat. */
bool bl_curve_set_save(json_t *set, const char *path, bl_error *error);

/* Saves results with bl_curve_set_save. */
bool bl_curves_save(const bl_curves *curves, const char *path, bl_error *error);

/* Prints it on standard output, and takes it over. */
void bl_print_json(json_t *value);

/* Writes an object as one line of JSON, or one of numbers as two of CSV, and takes it over. */
void bl_print_record(json_t *record, bl_print_format format, FILE *out);
