/* Rates and their 95% intervals where the trial is the drop. Each rate is a ratio of two sums over
 * the drops, and its interval comes from how the drops scatter around that ratio. */
#pragma once

#include "link/chain/rounds.h"
#include "link/drops.h"
#include "run/statistics.h"

/* Fewer drops than this say too little of their scatter, so no goal stops a point sooner. */
enum { BL_LEAST_DROPS = 10 };

/* A payload is finished once it has been decoded, or has failed in its last attempt. */
typedef enum {
    BL_FAILED_FRAMES, /* of all frames on the air */
    BL_FAILED_FIRSTS, /* of first attempts */
    BL_LOST_PAYLOADS, /* of the finished ones */
    BL_WRONG_BITS,    /* of their bits */
    BL_USED_REPEATS,  /* of the repeats that they were allowed */
    BL_MISSED_BITS,   /* of those that the largest format could have carried in all frames */
    BL_RATIOS
} bl_ratio_kind;

/* How many of the ratios a link's results hold. The last tells nothing new unless it adapts. */
static inline int bl_link_ratios(const bl_link *link)
{
    return bl_link_adapts(link) ? BL_RATIOS : BL_MISSED_BITS;
}

/* As the JSON has them. */
extern const char *const bl_ratio_names[BL_RATIOS];

typedef struct {
    double part, whole;                           /* over all frames */
    double open_part, open_whole;                 /* over those of a drop that is not over yet */
    double part_squares, products, whole_squares; /* of the sums in each drop that is over */
} bl_ratio;

/* Starts as {0}. */
typedef struct {
    bl_ratio ratios[BL_RATIOS];
    /* With adaptation, the first attempts that had each MCS, and each number of streams from 1. */
    uint64_t by_mcs[BL_MOST_MCS], by_streams[BL_MAX_STREAMS];
} bl_drop_tally;

/* Counts a frame after which its payload has so many bit errors. Returns whether the payload is
 * lost. */
bool bl_drop_tally_add(bl_drop_tally *tally, const bl_link *link, bl_attempt frame,
                       uint32_t errors);

/* Ends the drop that the latest frames were in. */
void bl_drop_tally_close(bl_drop_tally *tally);

/* Adds the frames of a later tally. This one's last drop must be over. */
void bl_drop_tally_merge(bl_drop_tally *tally, const bl_drop_tally *later);

/* One of the rates. It is NaN if there is nothing to count it among. */
bl_estimate bl_drop_tally_rate(const bl_drop_tally *tally, const bl_link *link, bl_ratio_kind kind);
