/* The methods of detection, what each would cost, and which of them suits a group of symbols. */
#pragma once

#include "mimo/layout.h"

typedef enum { BL_AUTO, BL_SPHERE, BL_EXHAUSTIVE, BL_ZERO_FORCING, BL_PROPAGATION } bl_method;
typedef enum { BL_L2, BL_L1 } bl_metric;

typedef struct {
    /* What the user asks for. */
    bl_method method;
    bl_metric metric;
    bool counting;    /* the sphere decoder's multiplications */
    bool is_complete; /* every metric is wanted in full, whatever the decoder would need */

    /* What the decoder needs. */
    bool is_hard;     /* only the signs of the metrics matter */
    double llr_limit; /* nats beyond which an LLR's size does not matter, or 0 */
} bl_detection;

/* An exhaustive search beyond this many leaves is refused. */
#define BL_MOST_LEAVES 0x1p24

/* The candidates that a group's metrics range over, after the real split if it applies. */
double bl_search_size(const bl_group *group);

/* Whether the exhaustive search can round one layer in place of trying all its points. */
bool bl_search_can_slice(const bl_group *group, bl_metric metric);

/* The leaves that the exhaustive search visits for one set of a group's candidates. */
double bl_exhaustive_leaves(const bl_group *group, bl_metric metric);

/* The method that detects this group. It is never BL_AUTO, which stands for the quicker of the two
 * exact methods. */
bl_method bl_detection_method(bl_detection detection, const bl_group *group);

/* Whether the group gets the lazy sphere decoder of detect/lazy.c. Counting, complete metrics and
 * the l1 metric take the classical one. */
bool bl_detection_is_lazy(bl_detection detection, const bl_group *group);
