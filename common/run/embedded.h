/* Runs the whole chain in this process, on several threads. */
#pragma once

#include "base/error.h"
#include "run/result.h"

enum { BL_MAX_THREADS = 512 };

typedef struct {
    const bl_kernels *kernels;
    int threads;
    const float complex *recording;
    /* Called on the caller's thread about ten times a second. False stops the run. May be NULL. */
    bool (*observe)(const bl_result *so_far, void *context);
    void *context;
} bl_embedded;

/* Adds to the result until it is complete or the observer stops it. */
bool bl_embedded_run(const bl_embedded *options, bl_result *result, bl_error *error);

/* The cores that this process may use. */
int bl_core_count(void);

/* The best kernels that BEAMLINK_SIMD allows. NULL if that variable has no valid value. */
const bl_kernels *bl_start_kernels(bl_error *error);
