/* Scenario files: keys before any section are shared, and each [section] has a name and keys of its
 * own. */
#pragma once

#include "input/sweep.h"
#include "options/arguments.h"

/* Starts as {0}. */
typedef struct {
    /* The keys that a section takes. With NULL it is a curve, and takes those that describe one. */
    const bl_flag_table *const *section_tables;
    bl_settings shared;
    int count;
    bl_settings *sections[BL_MAX_CURVES];
} bl_scenario;

/* Reads a scenario from UTF-8 text with "\n" line ends. `path` is for messages. The shared part
 * takes the keys of `tables`. Free the scenario even
 * if this fails. */
bool bl_scenario_parse(bl_scenario *scenario, const char *text, const char *path,
                       const bl_flag_table *const *tables, bl_error *error);

/* Reads a scenario's file, in any Unicode encoding, with bl_scenario_parse. Free the scenario even
 * if this fails. */
bool bl_scenario_load(bl_scenario *scenario, const char *path, const bl_flag_table *const *tables,
                      bl_error *error);

/* Frees the scenario's settings and sections. */
void bl_scenario_free(bl_scenario *scenario);
