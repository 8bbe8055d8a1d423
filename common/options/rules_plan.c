#include "options/rules.h"

#include "link/analysis.h"
#include "link/drops.h"
#include "link/replay.h"
#include "options/values.h"

#include <math.h>

/* 100 failed frames give an interval of about 20%, which is the usual standard for a curve. */
enum { DEFAULT_FRAME_ERRORS = 100, DEFAULT_POINTS = 8 };
static const double DEFAULT_PRECISION = 0.1;
/* Of the share of the throughput, which is worth about 0.1 dB. */
static const double DEFAULT_SHARE_PRECISION = 0.01;
/* Of the throughput of a link that adapts, as a fraction of it. That is worth about 0.3 dB. */
static const double DEFAULT_ADAPTED_PRECISION = 0.05;

/* The most bits that are sent, where the user sets no limit. The first takes seconds on the paper's
 * link, and the others are for a user who has said what they are waiting for. */
static const double BITS_BY_DEFAULT = 1e9, BITS_FOR_A_GOAL = 1e10, BITS_FOR_A_TARGET = 1e11;

static double frames_for(const bl_link *link, double bits)
{
    enum { LEAST_COST = 100 }; /* a frame costs as much as this many bits, however short it is */
    return bits / (double)BL_MAX(link->format.frame_bits, LEAST_COST);
}

uint64_t bl_default_search_frames(const bl_link *link)
{
    return (uint64_t)frames_for(link, BITS_FOR_A_TARGET);
}

/* In dB. The steeper the curve, the closer its points. */
static int default_step(const bl_link *link)
{
    enum { STEEP_DIVERSITY = 9 };
    const bool is_large = link->channel.tx_antennas * link->channel.rx_antennas > BL_LARGE_ARRAY;
    if (link->channel.fading == BL_AWGN || is_large)
        return 1;
    const int diversity = bl_link_diversity(link);
    if (diversity == 1)
        return 4;
    return diversity >= STEEP_DIVERSITY && bl_code_is_soft(&link->format.code) ? 2 : 3;
}

/* From where capacity allows the rate to where a curve of this diversity has fallen far. */
static void default_sweep(const bl_link *link, bl_plan *plan)
{
    enum { ADAPTED_STEP = 5 }; /* from one step below 0 dB, which spans all of a table */
    const int step = bl_link_adapts(link) ? ADAPTED_STEP : default_step(link);
    const double first = bl_link_adapts(link) ? -1
                                              : round(bl_link_capacity_snr_db(link) / step) +
                                                    (link->channel.fading == BL_AWGN);
    plan->points = DEFAULT_POINTS;
    for (int i = 0; i < plan->points; i++)
        plan->snr_db[i] = step * (first + i) + 0.0; /* never -0 */
}

static bool convert_ebn0(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_plan *plan = &config->plan;
    for (int i = 0; i < plan->points; i++) {
        const double snr = plan->snr_db[i] + 10 * log10(bl_format_efficiency(&config->link.format));
        plan->snr_db[i] = round(snr * 1e9) / 1e9;
        if (snr < BL_LEAST_DB || snr > BL_MOST_DB) {
            bl_error_set(error, "expected an SNR from %g to %g dB", BL_LEAST_DB, BL_MOST_DB);
            return bl_blame_either(settings, "ebn0", "ebn0", error);
        }
    }
    return true;
}

static bool resolve_target(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_plan *plan = &config->plan;
    if (!plan->min_frame_errors && !(plan->precision > 0))
        plan->precision = plan->target_throughput > 0 ? DEFAULT_SHARE_PRECISION : DEFAULT_PRECISION;
    if (!plan->max_frames && !(plan->max_seconds > 0))
        plan->max_frames = bl_default_search_frames(&config->link);
    if (!plan->shards)
        return true;
    bl_error_set(error, "each step of the search needs the one before, so it cannot have --shard; "
                        "--connect spreads it over machines");
    return bl_blame_either(settings,
                           plan->target_throughput > 0 ? "target-throughput" : "target-ber",
                           "target-fer", error);
}

bool bl_resolve_plan(bl_config *config, const bl_settings *settings, bl_error *error)
{
    bl_plan *plan = &config->plan;
    const bl_channel_model *channel = &config->link.channel;
    plan->has_drops = bl_link_has_drops(&config->link);
    if (plan->wants_limits && plan->has_drops && !bl_link_adapts(&config->link)) {
        bl_error_set(error, "the outage is that of one attempt on a channel that stands still, so "
                            "this does not go with --transmissions or --fading moving");
        return bl_blame_either(settings, "limits", "limits", error);
    }
    if (plan->wants_limits && BL_MIN(channel->tx_antennas, channel->rx_antennas) > BL_MAX_STREAMS) {
        bl_error_set(error, "this supports up to %d antennas on the smaller side", BL_MAX_STREAMS);
        return bl_blame_either(settings, "limits", "antennas", error);
    }
    if (bl_plan_has_target(plan))
        return resolve_target(config, settings, error);
    if (bl_settings_find(settings, "ebn0") && !convert_ebn0(config, settings, error))
        return false;
    if (!plan->points)
        default_sweep(&config->link, plan);
    if (plan->frames)
        return true;
    const bool has_goal = plan->min_frame_errors || plan->precision > 0;
    /* Most frames of a link that adapts are far smaller than its largest. */
    const bool may_be_long = has_goal || bl_link_adapts(&config->link);
    if (!plan->max_frames && !(plan->max_seconds > 0))
        plan->max_frames = (uint64_t)bl_whole_passes(
            &config->link,
            frames_for(&config->link, may_be_long ? BITS_FOR_A_GOAL : BITS_BY_DEFAULT));
    /* Under a proposal, a count of failed frames says nothing of the accuracy. */
    if (!has_goal && config->link.sampling == BL_IMPORTANCE)
        plan->precision = DEFAULT_PRECISION;
    else if (!has_goal && bl_link_adapts(&config->link))
        plan->precision = DEFAULT_ADAPTED_PRECISION;
    else if (!has_goal && bl_link_has_harq(&config->link))
        plan->precision = DEFAULT_SHARE_PRECISION;
    else if (!has_goal)
        plan->min_frame_errors = DEFAULT_FRAME_ERRORS;
    return true;
}
