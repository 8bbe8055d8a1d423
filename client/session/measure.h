/* Measures a study's curves one after another, here or on the daemons. */
#pragma once

#include "input/study.h"
#include "session/remote.h"

typedef struct {
    const bl_kernels *kernels;
    int threads;
    bool is_remote;
    bl_remote remote;
    /* Takes the place of the progress line, unless it is NULL. The index is the curve's. */
    void (*observe)(const bl_study *study, int index, void *context);
    void *context;
} bl_backend;

/* --threads */
extern const bl_flag_table bl_backend_flags;

/* Reads --threads and the route's flags, and starts to catch Ctrl-C. Close the backend even if this
 * fails. */
bool bl_backend_open(bl_backend *backend, const bl_settings *settings, bl_error *error);

/* Closes the connection to the daemon, if there is one. */
void bl_backend_close(bl_backend *backend);

/* Measures the study's curves, here or on the daemons, and returns the exit status. The study then
 * holds all that was counted. Meanwhile it is saved to `checkpoint` every second, unless that is
 * NULL. */
int bl_measure(bl_backend *backend, bl_study *study, const char *checkpoint, bl_error *error);
