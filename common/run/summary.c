#include "run/summary.h"

#include "link/framing.h"
#include "link/replay.h"

#include <math.h>

/* The most by which a last, partial pass over `pass` matrices can move the BER, as a share of it.
 * Either the matrices that have had an extra turn are the bad ones, or the others are. */
static double partial_pass_bias(const bl_tally *tally, size_t pass, size_t frame_bits)
{
    const double frames = (double)tally->frames, extra = (double)(tally->frames % pass);
    const double missing = (double)pass - extra;
    /* A matrix that has had no turn may ruin its frame. */
    const double worst = tally->frames < pass ? (double)frame_bits / 2 : tally->largest;
    const double too_high = fmin(missing / frames, extra * tally->largest / tally->errors.sum);
    const double too_low = fmin(extra / frames, missing * worst / tally->errors.sum);
    return extra > 0 ? fmax(too_high, too_low) : 0;
}

static bool ends_inside_pass(const bl_config *config, const bl_tally *tally)
{
    const double tolerated = 0.02;
    const size_t pass = bl_link_pass_frames(&config->link);
    const bool is_part = config->plan.shards > 1 && config->plan.frames; /* merging will tell */
    return pass && !is_part &&
           partial_pass_bias(tally, pass, config->link.format.frame_bits) > tolerated;
}

static bl_estimate transmissions_of(const bl_config *config, const bl_point *point)
{
    if (!bl_link_has_harq(&config->link))
        return (bl_estimate){.value = 1, .low = 1, .high = 1};
    const double repeats = config->link.harq.transmissions - 1;
    const bl_estimate used = bl_point_rate(config, point, BL_USED_REPEATS);
    return (bl_estimate){.value = 1 + repeats * used.value,
                         .low = 1 + repeats * used.low,
                         .high = 1 + repeats * used.high,
                         .standard_error = repeats * used.standard_error};
}

bl_figures bl_point_figures(const bl_config *config, const bl_point *point)
{
    const bl_link *link = &config->link;
    const bl_tally *tally = &point->tally;
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const uint64_t bits = bl_link_has_drops(link)
                              ? (uint64_t)point->drops.ratios[BL_WRONG_BITS].whole
                              : tally->frames * link->format.frame_bits;
    /* Each coded bit has two metrics, one for each value. */
    const size_t counted = bl_code_is_soft(&link->format.code) ? 2 * sizes.padded_bits : sizes.uses;
    const bool adapts = bl_link_adapts(link);
    const size_t blocks = adapts ? 0 : bl_format_code_sizes(&link->format).blocks;
    const double carried =
        adapts ? (double)bits : (double)(tally->frames * link->format.frame_bits);
    const double ebn0_db = point->snr_db - 10 * log10(bl_format_efficiency(&link->format));
    const bl_estimate share = bl_point_share(config, point);
    const double peak = bl_link_peak_throughput(link);
    return (bl_figures){
        .ebn0_db = adapts ? NAN : round(ebn0_db * 1e8) / 1e8 + 0.0,
        .bits = bits,
        .ber = bl_point_rate(config, point, BL_WRONG_BITS),
        .fer = bl_point_rate(config, point, BL_LOST_PAYLOADS),
        .throughput_share = share,
        .first_bler = bl_point_rate(config, point, BL_FAILED_FIRSTS),
        .transmissions = transmissions_of(config, point),
        .throughput = {.value = peak * share.value,
                       .low = peak * share.low,
                       .high = peak * share.high},
        .is_bound = tally->errors.sum == 0,
        .dominated = bl_point_is_dominated(config, point),
        .partial_pass = ends_inside_pass(config, tally),
        .mbit_per_s = point->seconds > 0 ? carried / point->seconds / 1e6 : 0,
        .iterations = blocks && tally->frames
                          ? (double)tally->iterations / (double)tally->frames / (double)blocks
                          : NAN,
        .multiplications =
            link->detection.counting && tally->frames
                ? (double)tally->multiplications / (double)tally->frames / (double)counted
                : NAN,
    };
}

static bool is_trustworthy(const bl_config *config, const bl_point *point)
{
    const bl_figures figures = bl_point_figures(config, point);
    return !bl_link_adapts(&config->link) && bl_tally_effective_events(&point->tally) >= 10 &&
           !figures.dominated && !figures.partial_pass && isfinite(figures.ber.standard_error);
}

static const bl_point *highest_below(const bl_result *result, double limit)
{
    const bl_point *best = NULL;
    for (const bl_point *p = result->points; p < result->points + result->count; p++)
        if (p->snr_db < limit && (!best || p->snr_db > best->snr_db) &&
            is_trustworthy(&result->config, p))
            best = p;
    return best;
}

bl_slope bl_result_slope(const bl_result *result)
{
    enum { MOST = 3 };
    const double least_step = 0.09; /* dB; between closer points the slope is all noise */
    double x[MOST], y[MOST], variance[MOST], mean = 0;
    bl_slope slope = {.value = NAN, .standard_error = NAN, .from_db = INFINITY, .to_db = INFINITY};
    int count = 0;
    for (; count < MOST; count++) {
        const bl_point *p = highest_below(result, slope.from_db - least_step);
        if (!p)
            break;
        const bl_estimate ber = bl_point_figures(&result->config, p).ber;
        x[count] = p->snr_db / 10;
        y[count] = -log10(ber.value);
        variance[count] = pow(ber.standard_error / ber.value / M_LN10, 2);
        mean += x[count];
        slope.from_db = p->snr_db;
        if (!count)
            slope.to_db = p->snr_db;
    }
    if (count < 2)
        return slope;
    /* Least squares. The points are independent, since the SNR is part of the random key. */
    double spread = 0, rise = 0, noise = 0;
    for (int i = 0; i < count; i++) {
        const double offset = x[i] - mean / count;
        spread += offset * offset;
        rise += offset * y[i];
        noise += offset * offset * variance[i];
    }
    slope.value = rise / spread;
    slope.standard_error = sqrt(noise) / spread;
    return slope;
}

/* How many frames the point will have when it meets its goal, at the rate that errors come. */
static double frames_to_goal(const bl_config *config, const bl_point *point)
{
    const bl_plan *plan = &config->plan;
    const bl_tally *tally = &point->tally;
    const double frames = (double)tally->frames;
    double needed = INFINITY;
    if (plan->min_frame_errors && tally->frame_errors)
        needed = frames * (double)plan->min_frame_errors / (double)tally->frame_errors;
    if (plan->precision > 0 && (tally->frame_errors || bl_link_has_rounds(&config->link)))
        needed = fmin(needed, frames * pow(bl_point_precision(config, point) / plan->precision, 2));
    return bl_whole_passes(&config->link, fmax(needed, frames));
}

bl_progress bl_result_progress(const bl_result *result)
{
    const bl_config *config = &result->config;
    const int current = bl_result_current(result);
    bl_progress progress = {.current = current,
                            .fraction = result->count ? (double)current / result->count : 1,
                            .seconds_left = 0,
                            .mbit_per_s = 0};
    const double limit = (double)bl_plan_frame_limit(&config->plan);
    double pace = NAN, needed = INFINITY; /* seconds a frame, and frames a point */
    for (int i = 0; i < result->count; i++) {
        const bl_point *point = &result->points[i];
        const double frames = (double)point->tally.frames;
        if (frames > 0) {
            pace = point->seconds / frames;
            needed = frames_to_goal(config, point);
        } else if (i && config->link.sampling == BL_DIRECT) {
            /* Guess that errors get ten times rarer in 4 dB. */
            needed *= pow(10, (point->snr_db - point[-1].snr_db) / 4);
        }
        if (i <= current && frames > 0)
            progress.mbit_per_s = bl_point_figures(config, point).mbit_per_s;
        if (i < current || bl_point_stop(config, point) != BL_UNFINISHED)
            continue;
        const double whole = fmin(pace * fmin(needed, limit), config->plan.max_seconds);
        progress.seconds_left += whole < point->seconds ? 0 : whole - point->seconds;
        if (i == current && whole > 0)
            progress.fraction += fmin(point->seconds / whole, 1) / result->count;
    }
    if (progress.seconds_left > 1e9)
        progress.seconds_left = NAN;
    return progress;
}
