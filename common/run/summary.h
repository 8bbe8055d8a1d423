/* The figures that follow from a result's counts. */
#pragma once

#include "run/result.h"

typedef struct {
    double ebn0_db; /* NaN if the link adapts, since it then has no one efficiency */
    uint64_t bits;
    bl_estimate ber, fer;
    bl_estimate throughput_share, first_bler, transmissions; /* the last are for each payload */
    bool is_bound;                                           /* no error was seen */
    bool dominated;                                          /* by a few weights */
    bool partial_pass;      /* it ends inside a pass over a recording, by enough to matter */
    double mbit_per_s;      /* of the simulation */
    bl_estimate throughput; /* bit/s/Hz: the bits of good frames, over all the air time */
    double
        multiplications; /* a bit metric, or a symbol vector without a code; NaN if not counted */
    double iterations;   /* for a code block; NaN if the decoder does not iterate */
} bl_figures;

/* Derives all that is reported of a point from its counts. */
bl_figures bl_point_figures(const bl_config *config, const bl_point *point);

/* Decades of BER for each 10 dB, which tends to the diversity order. */
typedef struct {
    double value, standard_error; /* NaN if fewer than two points can be trusted */
    double from_db, to_db;
} bl_slope;

/* Fitted to the three trustworthy points of highest SNR that are 0.1 dB apart. */
bl_slope bl_result_slope(const bl_result *result);

typedef struct {
    int current;         /* the point being measured */
    double fraction;     /* of the points, counting the current one in part */
    double seconds_left; /* a guess, or NaN */
    double mbit_per_s;
} bl_progress;

/* Estimates how far the run has come, and how long it has left. */
bl_progress bl_result_progress(const bl_result *result);
