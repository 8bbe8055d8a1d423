/* The limits of a result's channel: its outage probability and its ergodic capacity. */
#pragma once

#include "run/result.h"

/* Works out the limits at every point, and at a target for the frame error rate, if the plan asks
 * for them. `recording` holds a recorded channel's matrices. Returns false if out of memory. */
bool bl_result_add_limits(bl_result *result, const bl_kernels *kernels,
                          const float complex *recording, bl_error *error);
