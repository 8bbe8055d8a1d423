/* Where frames depend on each other, the trial is the drop: one draw of the channel, followed for
 * some hundreds of frames. That is so with fading that moves, with HARQ, and with link adaptation.
 *
 * A run numbers only the frames that it counts. On the air, each drop starts with a warm-up that is
 * not counted, in which the HARQ processes and the adaptation's outer loop reach their usual state.
 */
#pragma once

#include "link/link.h"

#include <math.h>

/* With 24 more as a warm-up, an independent model's SNR for 70% of the throughput was within 0.01
 * dB of an endless run's. */
enum { BL_DROP_FRAMES = 240 };

/* Whether a run of this link counts in drops. */
static inline bool bl_link_has_drops(const bl_link *link)
{
    return bl_link_moves(link) || bl_link_has_rounds(link);
}

/* The first attempts in which the outer loop finds its level. That takes some five of the rarer
 * outcome, which is usually the failure. */
static inline uint64_t bl_link_settling_frames(const bl_link *link)
{
    const double outcomes = 4.8, rarer = fmin(link->adaptation.bler, 1 - link->adaptation.bler);
    return bl_link_adapts(link) ? (uint64_t)lround(outcomes / fmin(rarer, 0.1)) : 0;
}

/* The frames at the start of a drop that are not counted. Each process has time for one and a half
 * payloads that fail throughout, and for 6 attempts at least. */
static inline uint64_t bl_link_warm_up(const bl_link *link)
{
    const int turns = link->harq.transmissions <= 4 ? 6 : (3 * link->harq.transmissions + 1) / 2;
    const uint64_t of_harq = bl_link_has_harq(link) ? (uint64_t)(turns * link->harq.processes) : 0;
    return of_harq + bl_link_settling_frames(link);
}

/* The frames that a drop has on the air. */
static inline uint64_t bl_link_drop_length(const bl_link *link)
{
    return bl_link_warm_up(link) + BL_DROP_FRAMES;
}

/* Where a frame on the air is in a recording. The counted frames of a run follow each other there,
 * and a warm-up replays what comes before its drop. */
static inline int64_t bl_link_replayed_frame(const bl_link *link, uint64_t frame)
{
    if (bl_link_is_paced(link) || !bl_link_has_drops(link))
        return (int64_t)frame;
    const uint64_t length = bl_link_drop_length(link);
    return (int64_t)(frame / length * BL_DROP_FRAMES + frame % length - bl_link_warm_up(link));
}
