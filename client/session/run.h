/* All that `beamlink run` does, for the command and for Python. */
#pragma once

#include "options/table.h"
#include "output/present.h"
#include "session/capture.h"
#include "session/measure.h"

extern const bl_flag_table bl_run_flags;
#define BL_RUN_FLAG_TABLES                                                                         \
    &bl_link_flags, &bl_plan_flags, &bl_sweep_flags, &bl_presentation_flags, &bl_run_flags,        \
        &bl_capture_flags, &bl_backend_flags, &bl_route_flags

typedef struct {
    const char *scenario; /* its path, or NULL */
    bl_settings *flags;

    /* For a caller that takes the curves, which are then not printed. All may be NULL. */
    const bl_array *channels;
    void (*observe)(const bl_study *study, int index, void *context);
    void *context;
    json_t **set; /* gets all that was counted, and the "id" of each detached run */
} bl_run_request;

/* Does all that `beamlink run` does for a request, and returns the exit status. */
int bl_run(const bl_run_request *request, bl_error *error);
