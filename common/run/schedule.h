/* Cuts a run into jobs, and commits what comes back in frame order. The stopping rule sees one
 * frame at a time, so the counts do not depend on how the jobs were cut, or who did them, or when.
 * It has no clock and no threads: the embedded mode and the channel daemon both drive it. */
#pragma once

#include "channel/calibration.h"
#include "link/chain/rounds.h"
#include "run/result.h"

typedef struct bl_job {
    /* Either a calibration to fit with bl_calibration_fit, or else a batch to send. */
    bl_calibration *calibration;
    bl_batch batch;
    const bl_proposal *proposal; /* NULL for the true distribution */

    /* For the doer to fill: one of each for each frame, and how long the work took. */
    uint32_t *errors;
    double *weights;
    uint64_t *multiplications;
    uint32_t *iterations;
    bl_attempt *attempts; /* on a link with rounds, where the batch lies within one drop */
    double seconds;

    /* The schedule's own. */
    bl_arena arena;
    uint64_t phase;
    struct bl_job *next;
} bl_job;

/* Makes a job that belongs to no schedule. Returns NULL if out of memory. */
bl_job *bl_job_create(bl_batch batch);

/* The job's arrays, as a drop's rounds fill them. */
static inline bl_outcomes bl_job_outcomes(const bl_job *job)
{
    return (bl_outcomes){.errors = job->errors,
                         .attempts = job->attempts,
                         .multiplications = job->multiplications,
                         .iterations = job->iterations};
}

/* Frees a job. It may be NULL. */
void bl_job_destroy(bl_job *job);

typedef struct bl_schedule bl_schedule;

/* Continues from the result's counts and adds to them. The samples of a job fit in `job_bytes`,
 * unless one block of frames is larger. NULL if out of memory. */
bl_schedule *bl_schedule_create(bl_result *result, size_t job_bytes);

/* Frees the schedule and the jobs that it holds, but not its result. It may be NULL. */
void bl_schedule_destroy(bl_schedule *schedule);

/* Changes `job_bytes`, for the jobs to come. */
void bl_schedule_limit(bl_schedule *schedule, size_t job_bytes);

/* Hands out the next job. Returns NULL if there is nothing to do until another job comes back. */
bl_job *bl_schedule_take(bl_schedule *schedule);

/* Whether a job's counts are still of use. They are not once its point, or its round of
 * calibration, is over. */
bool bl_schedule_wants(const bl_schedule *schedule, const bl_job *job);

/* Takes the job over. One that is still wanted must be done. */
void bl_schedule_return(bl_schedule *schedule, bl_job *job);

/* Charges time to the current point. */
void bl_schedule_elapse(bl_schedule *schedule, double seconds);

/* Whether every point has met its stopping rule. */
bool bl_schedule_is_done(const bl_schedule *schedule);
