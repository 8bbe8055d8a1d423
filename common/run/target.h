/* The search for the SNR at which a link reaches its target for the BER, the FER or the throughput.
 * Each step follows from the counts so far, so a search repeats, and resumes, like any other run.
 */
#pragma once

#include "base/error.h"
#include "run/result.h"

typedef enum {
    BL_SEARCHING,
    BL_FOUND,
    BL_TARGET_AT_MAX_FRAMES,
    BL_TARGET_AT_MAX_SECONDS,
    BL_LEVELS_OFF, /* the rate stops falling before it is clearly below the target */
    BL_ALWAYS_MET, /* it is not clearly above the target at any SNR */
} bl_target_state;

/* As the JSON has them. */
extern const char *const bl_target_state_names[];

typedef struct {
    bl_target_state state;
    double snr_db, low, high; /* with its 95% interval; NaN until the points bound it */
    bl_step next;             /* while it is searching */
} bl_target;

/* Says what a search has found so far, and what it must measure next. The result's plan must have a
 * target. */
bl_target bl_result_target(const bl_result *result);

/* Whether there is no more to measure, with a target or without. */
bool bl_result_is_complete(const bl_result *result);

/* Makes `part` an ordinary run of one point, which is the next step. Free it either way. */
bool bl_target_begin_step(bl_result *result, bl_result *part, bl_error *error);

/* Puts the counts of a step's run into the search's result, whether the step has finished or not.
 */
bool bl_target_take_step(bl_result *result, const bl_result *part, bl_error *error);
