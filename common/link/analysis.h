/* What theory says of a link before any frame is sent. */
#pragma once

#include "link/link.h"
#include "mimo/weight.h"

/* Budgets for bl_least_weight: one that no user notices, and one for `inspect`. */
enum { BL_QUICK_BUDGET = 20000, BL_THOROUGH_BUDGET = 2000000 };

/* Finds the least weight of the first row of the link's generator. Returns false if out of memory.
 */
bool bl_link_weight(const bl_link *link, size_t budget, bl_weight *weight);

/* The diversity order, or 0 where the analysis does not apply or the curve has a floor. It takes
 * for granted that the least weight is above zero. */
int bl_link_diversity(const bl_link *link);

/* With more pairs of antennas, no subchannel gets much beyond the edge of the spectrum. */
enum { BL_LARGE_ARRAY = 64 };

/* Roughly where the capacity of a typical channel allows the link's rate. */
double bl_link_capacity_snr_db(const bl_link *link);

/* Whether importance sampling suits the scheme. It biases the channel's singular values, while
 * multiplexing fails where particular antennas fade. Nor does its noise know Alamouti's code. */
static inline bool bl_scheme_allows_importance(bl_scheme scheme)
{
    return scheme != BL_MULTIPLEXING && scheme != BL_ALAMOUTI;
}

/* Whether importance sampling has a proposal for this link. */
bool bl_link_allows_importance(const bl_link *link);
