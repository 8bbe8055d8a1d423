/* What the three daemons' main functions share. */
#pragma once

#include "kernels/kernels.h"
#include "options/arguments.h"

typedef struct {
    const char *name, *summary;
    const bl_flag_table *flags;
    const void *context;
    /* Returns the exit status, and sets the error unless that is BL_DONE. */
    int (*serve)(const void *context, const bl_settings *settings, const bl_kernels *kernels,
                 int threads, bl_error *error);
} bl_program;

/* Handles a daemon's command line, and runs the daemon. Returns the exit status. */
int bl_program_main(const bl_program *program, int argc, char **argv);
