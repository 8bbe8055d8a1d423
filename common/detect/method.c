#include "detect/method.h"

#include <math.h>

static double layer_candidates(const bl_group *group)
{
    return exp2(bl_modulation_bits(group->modulation) / (group->splits ? 2.0 : 1.0));
}

double bl_search_size(const bl_group *group)
{
    return pow(layer_candidates(group), group->size);
}

bool bl_search_can_slice(const bl_group *group, bl_metric metric)
{
    return group->size > 1 && bl_modulation_is_qam(group->modulation) && metric == BL_L2;
}

double bl_exhaustive_leaves(const bl_group *group, bl_metric metric)
{
    const double all = bl_search_size(group);
    if (!bl_search_can_slice(group, metric))
        return all;
    return 2 * all / layer_candidates(group); /* two passes, each without one layer */
}

static bool allows_lazy_metrics(bl_detection detection)
{
    return !detection.counting && !detection.is_complete && detection.metric == BL_L2;
}

/* How many leaves of an exhaustive search cost as much as one sphere search. These were timed at
 * the SNRs where a curve spends its time, and `tests/bench/run.sh cliffs` checks the choices that
 * follow from them. */
static double sphere_cost(bl_detection detection, const bl_group *group)
{
    enum {
        LAZY_HARD = 700,
        LAZY_FOR_VITERBI = 3000,
        LAZY_FOR_LDPC = 20000, /* its bound is wider */
        CLASSICAL_HARD = 3000,
        CLASSICAL_SOFT = 4000, /* times the square of the real unknowns */
    };
    const double unknowns = group->splits ? group->size : 2 * group->size;
    if (!allows_lazy_metrics(detection))
        return detection.is_hard ? CLASSICAL_HARD : CLASSICAL_SOFT * unknowns * unknowns;
    if (detection.is_hard)
        return LAZY_HARD;
    return detection.llr_limit > 0 ? LAZY_FOR_LDPC : LAZY_FOR_VITERBI;
}

bl_method bl_detection_method(bl_detection detection, const bl_group *group)
{
    if (detection.method != BL_AUTO)
        return detection.method;
    if (detection.counting)
        return BL_SPHERE;
    const double leaves = bl_exhaustive_leaves(group, detection.metric);
    return leaves <= sphere_cost(detection, group) ? BL_EXHAUSTIVE : BL_SPHERE;
}

bool bl_detection_is_lazy(bl_detection detection, const bl_group *group)
{
    return bl_detection_method(detection, group) == BL_SPHERE && allows_lazy_metrics(detection);
}
