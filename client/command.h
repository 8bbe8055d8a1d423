/* A subcommand of `beamlink`. Each has a file in commands/. */
#pragma once

#include "options/arguments.h"

typedef struct {
    const char *name, *operands;
    int least_operands, most_operands; /* -1 for no limit */
    const char *summary, *details, *examples;
    const bl_flag_table *tables[12]; /* ends with NULL */
    /* The options that a newcomer needs. If there are any, --help shows the others by topic. */
    const char *first_options[13]; /* ends with NULL */
    /* Returns the exit status. The error is shown unless its text is empty or all went well. */
    int (*run)(bl_arguments *arguments, bl_error *error);
} bl_command;

extern const bl_command bl_run_command, bl_up_command, bl_status_command, bl_watch_command,
    bl_stop_command, bl_results_command, bl_inspect_command, bl_plot_command, bl_merge_command,
    bl_reproduce_command, bl_conformance_command, bl_send_command, bl_fade_command,
    bl_steer_command, bl_tunnel_command, bl_dashboard_command, bl_keygen_command,
    bl_completion_command;

/* Ends with NULL. */
extern const bl_command *const bl_commands[];
