/* Measures a study's curves one after another, here or on the daemons. */
#pragma once

#include "input/study.h"
#include "session/remote.h"

typedef struct {
    const bl_kernels *kernels;
    int threads;
    bool is_remote;
    bl_remote remote;
} bl_venue;

/* --threads */
extern const bl_flag_table bl_venue_flags;

/* Reads that and the route's flags, and starts to catch Ctrl-C. Close it either way. */
bool bl_venue_open(bl_venue *venue, const bl_settings *settings, bl_error *error);
void bl_venue_close(bl_venue *venue);

/* Returns the exit status. The study then holds all that was counted. Meanwhile it is saved to
 * `checkpoint` every second, unless that is NULL. */
int bl_measure(bl_venue *venue, bl_study *study, const char *checkpoint, bl_error *error);
