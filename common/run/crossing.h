/* Where a falling curve crosses zero, from noisy points near that place. */
#pragma once

#include <stdbool.h>

typedef struct {
    double x, y;
    double deviation; /* of y; infinite for a point that is not to be trusted */
} bl_sample;

typedef struct {
    double x, low, high; /* with its 95% interval */
    double slope;
    double deviation; /* of the fitted y there */
} bl_crossing;

/* The samples rise in x, and the first lies above zero and the last below. The curve is taken to be
 * y = t + q t^2 in a linear function t of x, with q unknown but about as large as `curvature`.
 * False if the samples do not bound the crossing. */
bool bl_crossing_fit(const bl_sample *samples, int count, double curvature, bl_crossing *crossing);
