/* A channel's limits as curves of their own, to be drawn beside the measured ones. */
#pragma once

#include "output/chart.h"

/* Whether any curve of the set has limits. */
bool bl_curve_set_has_limits(const json_t *set);

/* Appends to `shown` the outage curves of the set's channels if the quantity is the frame error
 * rate, or their capacities if it is the throughput. Curves on one channel share them. */
void bl_add_limit_curves(json_t *shown, const json_t *set, bl_quantity quantity);
