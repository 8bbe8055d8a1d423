/* A curve: its configuration, and the counts so far. It is also all that a checkpoint needs. */
#pragma once

#include "base/error.h"
#include "channel/importance.h"
#include "link/chain/capacity.h"
#include "options/config.h"
#include "run/drop_statistics.h"

typedef struct {
    double snr_db;
    uint64_t first_frame; /* the tally covers the frames from here on, with no gap */
    bl_tally tally;       /* with HARQ, its errors are those of the lost payloads */
    bl_drop_tally drops;  /* if the link counts in those */
    double seconds;
    bool has_proposal; /* with importance sampling, once the calibration is done */
    bl_proposal proposal;
    bool has_limits; /* of the channel, which follow */
    bl_estimate outage[BL_ALLOCATIONS], capacity[BL_ALLOCATIONS];
} bl_point;

/* Of a search for a target: one point, up to so many frames or, unless that is 0, failed ones. */
typedef struct {
    double snr_db;
    uint64_t frames, failures;
} bl_step;

/* A correction to a model changes the counts of some links. A result keeps the revision of its
 * oldest counts, so that it can warn of those. */
enum { BL_FIRST_MODELS = 1, BL_MODEL_REVISION = 2 };

/* Starts as {0}. */
typedef struct {
    bl_config config;
    int model_revision;
    int predicted_diversity; /* 0 if there is no prediction */
    int count;
    bl_point *points;
    bl_step step;        /* the latest that was begun; with no frames if none was */
    size_t limit_frames; /* that the limits were found from, or 0 if there are none yet */
    bl_estimate outage_snr_db[BL_ALLOCATIONS]; /* where the outage meets the target for the FER */
} bl_result;

typedef enum {
    BL_UNFINISHED,
    BL_AT_FRAMES,
    BL_AT_FRAME_ERRORS,
    BL_AT_PRECISION,
    BL_AT_MAX_FRAMES,
    BL_AT_MAX_SECONDS,
    BL_FROM_EARLIER, /* a point that was resumed, but is not in this run's sweep */
    BL_FOR_TARGET,
} bl_stop;

/* Starts a result with the empty points of the configuration's sweep, or of its shard. */
bool bl_result_init(bl_result *result, const bl_config *config, bl_error *error);

/* Makes a copy with points of its own. Returns false if out of memory. */
bool bl_result_copy(bl_result *copy, const bl_result *result, bl_error *error);

/* Frees the result's points. */
void bl_result_free(bl_result *result);

/* Returns the point at this SNR, or NULL if there is none. */
bl_point *bl_result_point(const bl_result *result, double snr_db);

/* Replaces the point of that SNR, or adds it in the order of the SNRs. */
bool bl_result_put_point(bl_result *result, const bl_point *point, bl_error *error);

/* Takes over the counts of an earlier run of the same link, and keeps its other points too. */
bool bl_result_resume(bl_result *result, const bl_result *earlier, bl_error *error);

/* Joins all the shards of one run. `names` are for the messages. */
bool bl_result_merge(bl_result *merged, const bl_result *shards, char *const *names, int count,
                     bl_error *error);

/* The most that one of the point's frames can weigh. */
double bl_point_heaviest_weight(const bl_config *config, const bl_point *point);

/* One of the point's rates, with its interval. Without HARQ, all but the bits' are the frame error
 * rate. */
bl_estimate bl_point_rate(const bl_config *config, const bl_point *point, bl_ratio_kind kind);

/* The point's throughput, as a share of the most that its link can carry. */
bl_estimate bl_point_share(const bl_config *config, const bl_point *point);

/* Whether a goal may stop the point here: after whole passes over a recording, or enough whole
 * drops. */
bool bl_point_may_stop(const bl_config *config, const bl_point *point);

/* The larger side of the interval of the point's BER, over that BER. With HARQ it is the larger
 * side of the interval of the throughput's share, and with adaptation that over the share. */
double bl_point_precision(const bl_config *config, const bl_point *point);

/* Whether a few weights dominate it, so that it is only a lower bound. */
bool bl_point_is_dominated(const bl_config *config, const bl_point *point);

/* The frames that a point must or may have, or UINT64_MAX. */
uint64_t bl_plan_frame_limit(const bl_plan *plan);

/* Which stopping rule the point has met, without asking whether it is in the sweep. */
bl_stop bl_point_rule(const bl_config *config, const bl_point *point);

/* Why the point stopped, or that it is unfinished. Unlike bl_point_rule, it allows for points that
 * are not in the sweep. */
bl_stop bl_point_stop(const bl_config *config, const bl_point *point);

/* The time that all the result's points have taken. */
double bl_result_seconds(const bl_result *result);

/* The first point that is unfinished, or the count. */
int bl_result_current(const bl_result *result);
