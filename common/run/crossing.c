#include "run/crossing.h"

#include <math.h>

static const double Z = 1.959964;

/* Of y = a + b t + q t^2: the estimates of a and b, and their covariances. */
typedef struct {
    double a, b, aa, ab, bb;
} line;

/* Weighted least squares with a normal prior on q, which is then eliminated. */
static line fit_line(const bl_sample *samples, int count, double curvature,
                     const bl_crossing *guess)
{
    double m[5] = {0, 0, 0, 0, 1 / (curvature * curvature)}, r[3] = {0};
    for (const bl_sample *s = samples; s < samples + count; s++) {
        const double t = guess->slope * (s->x - guess->x);
        double term = 1 / (s->deviation * s->deviation);
        if (!isfinite(s->deviation))
            continue;
        for (int power = 0; power < 5; power++) {
            m[power] += term;
            if (power < 3)
                r[power] += term * s->y;
            term *= t;
        }
    }
    const double n00 = m[0] - m[2] * m[2] / m[4], n01 = m[1] - m[2] * m[3] / m[4],
                 n11 = m[2] - m[3] * m[3] / m[4];
    const double r0 = r[0] - m[2] * r[2] / m[4], r1 = r[1] - m[3] * r[2] / m[4];
    const double determinant = n00 * n11 - n01 * n01;
    return (line){.a = (n11 * r0 - n01 * r1) / determinant,
                  .b = (n00 * r1 - n01 * r0) / determinant,
                  .aa = n11 / determinant,
                  .ab = -n01 / determinant,
                  .bb = n00 / determinant};
}

bool bl_crossing_fit(const bl_sample *samples, int count, double curvature, bl_crossing *crossing)
{
    const bl_sample *first = samples, *last = samples + count - 1;
    bl_crossing *c = crossing;
    c->slope = (last->y - first->y) / (last->x - first->x);
    c->x = first->x - first->y / c->slope;
    line l = fit_line(samples, count, curvature, c);
    for (int round = 0; round < 6; round++) {
        if (!(l.b > 0))
            break;
        c->slope *= l.b;
        c->x = fmin(fmax(c->x - l.a / c->slope, first->x), last->x);
        l = fit_line(samples, count, curvature, c);
    }
    /* Fieller's interval: the t at which a + b t is within Z deviations of zero. */
    const double square = l.b * l.b - Z * Z * l.bb, half = l.a * l.b - Z * Z * l.ab;
    const double root = sqrt(half * half - square * (l.a * l.a - Z * Z * l.aa));
    c->low = c->x + (root - half) / square / c->slope;
    c->high = c->x - (root + half) / square / c->slope;
    c->deviation = sqrt(l.aa);
    return l.b > 0 && square > 0 && c->low <= c->x && c->x <= c->high;
}
