/* Finds the curves among rows that share a name, so that two are never drawn as one. */
#pragma once

#include "curves/curve_set.h"

/* The key of the object in which a point has its cells from columns that are not ours. */
#define BL_OTHER_CELLS "other_cells"

/* Appends the curve to the curve set, whole or in parts, and says in `notes` how it was split. */
void bl_curve_split(json_t *set, json_t *curve, json_t *notes);
