#include "run/result.h"

#include "base/text.h"
#include "channel/importance.h"
#include "link/analysis.h"
#include "link/replay.h"
#include "options/writer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool same_snr(double a, double b)
{
    return fabs(a - b) < 5e-6;
}

/* With --frames the shards split each point's frames. Other rules depend on all the frames before,
 * so then the shards take whole points in turn. */
static uint64_t shard_start(const bl_plan *plan, int shard)
{
    if (!plan->shards)
        return 0;
    const uint64_t start = plan->frames * (uint64_t)shard / (uint64_t)plan->shards;
    return plan->has_drops && shard < plan->shards ? start - start % BL_DROP_FRAMES : start;
}

static bool make_room(bl_result *result, int count, bl_error *error)
{
    bl_point *points = realloc(result->points, (size_t)(count + 1) * sizeof *points);
    if (points)
        result->points = points;
    return points || bl_fail(error, "out of memory");
}

bool bl_result_init(bl_result *result, const bl_config *config, bl_error *error)
{
    const bl_plan *plan = &config->plan;
    bl_weight weight;
    *result = (bl_result){.config = *config, .model_revision = BL_MODEL_REVISION};
    if (bl_link_is_paced(&config->link))
        return bl_fail(error,
                       "frame-seconds is for a tunnel: a run's intervals need independent frames");
    if (config->chain == BL_OUR_CHAIN && bl_link_weight(&config->link, BL_QUICK_BUDGET, &weight) &&
        weight.least > 0)
        result->predicted_diversity = bl_link_diversity(&config->link);
    if (!make_room(result, plan->points, error))
        return false;
    for (int i = 0; i < plan->points; i++)
        if (!plan->shards || plan->frames || i % plan->shards == plan->shard)
            result->points[result->count++] = (bl_point){
                .snr_db = plan->snr_db[i], .first_frame = shard_start(plan, plan->shard)};
    return true;
}

bool bl_result_copy(bl_result *copy, const bl_result *result, bl_error *error)
{
    if (!make_room(copy, result->count, error))
        return false;
    bl_point *points = memcpy(copy->points, result->points, (size_t)result->count * sizeof *points);
    *copy = *result;
    copy->points = points;
    return true;
}

void bl_result_free(bl_result *result)
{
    free(result->points);
    result->points = NULL;
    result->count = 0;
}

bl_point *bl_result_point(const bl_result *result, double snr_db)
{
    for (int i = 0; i < result->count; i++)
        if (same_snr(result->points[i].snr_db, snr_db))
            return &result->points[i];
    return NULL;
}

static int by_snr(const void *a, const void *b)
{
    const double first = ((const bl_point *)a)->snr_db, second = ((const bl_point *)b)->snr_db;
    return (first > second) - (first < second);
}

bool bl_result_put_point(bl_result *result, const bl_point *point, bl_error *error)
{
    if (!make_room(result, result->count + 1, error))
        return false;
    bl_point *known = bl_result_point(result, point->snr_db);
    *(known ? known : &result->points[result->count++]) = *point;
    qsort(result->points, (size_t)result->count, sizeof *result->points, by_snr);
    return true;
}

/* An SNR that was typed from a table, or comes from its Eb/N0, is only good to two decimals. */
static void adopt_nearby_snrs(bl_result *result, const bl_result *earlier)
{
    const double rounding = 0.00501;
    bl_plan *plan = &result->config.plan;
    for (double *snr = plan->snr_db; snr < plan->snr_db + plan->points; snr++) {
        const bl_point *nearest = NULL;
        for (const bl_point *old = earlier->points; old < earlier->points + earlier->count; old++)
            if (fabs(old->snr_db - *snr) < (nearest ? fabs(nearest->snr_db - *snr) : rounding))
                nearest = old;
        bl_point *point = bl_result_point(result, *snr);
        if (point && nearest && !bl_result_point(result, nearest->snr_db))
            *snr = point->snr_db = nearest->snr_db;
    }
}

/* A change that moves frames or points between shards is refused by every shard alike, also by one
 * that it would not touch. Otherwise that one would go on, and no longer match the others. */
static bool check_shard_plan(const bl_plan *ours, const bl_plan *theirs, bl_error *error)
{
    if (ours->frames != theirs->frames && ours->shards > 1)
        return bl_fail(error,
                       "a shard's --frames cannot change; merge the shards, and deepen that");
    for (int i = 0; i < theirs->points; i++) {
        int k = 0;
        while (k < ours->points && !same_snr(ours->snr_db[k], theirs->snr_db[i]))
            k++;
        if (k == ours->points || (!ours->frames && (k - i) % ours->shards))
            return bl_fail(error,
                           "a shard's sweep can only gain points, at its end, and this one %s %g "
                           "dB; merge the shards, and resume that",
                           k == ours->points ? "drops" : "moves", theirs->snr_db[i]);
    }
    return true;
}

bool bl_result_resume(bl_result *result, const bl_result *earlier, bl_error *error)
{
    const bl_plan *ours = &result->config.plan, *theirs = &earlier->config.plan;
    if (!bl_config_same_link(&result->config, &earlier->config, error))
        return false;
    if (ours->shard != theirs->shard || ours->shards != theirs->shards)
        return bl_fail(error, "it is not the same shard");
    if (ours->shards && !check_shard_plan(ours, theirs, error))
        return false;
    if (!make_room(result, result->count + earlier->count, error))
        return false;
    adopt_nearby_snrs(result, earlier);
    if (!result->config.recording.is_known)
        result->config.recording = earlier->config.recording;
    result->step = earlier->step;
    result->model_revision = BL_MIN(result->model_revision, earlier->model_revision);
    const int planned = result->count;
    for (const bl_point *old = earlier->points; old < earlier->points + earlier->count; old++) {
        bl_point *point = bl_result_point(result, old->snr_db);
        if (point && point->first_frame != old->first_frame)
            return bl_fail(error, "its frames at %g dB do not start where this shard's do",
                           old->snr_db);
        if (point)
            *point = *old;
        else if (old->tally.frames || (bl_plan_has_target(ours) && old->seconds > 0))
            result->points[result->count++] = *old;
    }
    if (result->count > planned)
        qsort(result->points, (size_t)result->count, sizeof *result->points, by_snr);
    return result->count <= BL_MAX_SWEEP ||
           bl_fail(error, "with the new points it would have more than %d", BL_MAX_SWEEP);
}

static bool same_limit(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

static bool same_plan(const bl_plan *a, const bl_plan *b)
{
    bool same = a->points == b->points && a->frames == b->frames &&
                a->max_frames == b->max_frames && a->min_frame_errors == b->min_frame_errors &&
                same_limit(a->precision, b->precision);
    for (int i = 0; i < a->points; i++) {
        if (!same)
            break;
        same = same_snr(a->snr_db[i], b->snr_db[i]);
    }
    return same;
}

/* Sets holders[i] to which of the results is shard i. */
static bool sort_shards(const bl_result *shards, char *const *names, int count, int *holders,
                        bl_error *error)
{
    const bl_plan *first = &shards[0].config.plan;
    for (int i = 0; i < count; i++) {
        const bl_plan *plan = &shards[i].config.plan;
        if (!plan->shards)
            return bl_fail(error, "%s is not a shard: it was run without --shard", names[i]);
        if (!bl_config_same_link(&shards[0].config, &shards[i].config, error))
            return bl_fail_in(error, "%s does not match %s", names[i], names[0]);
        if (plan->shards != first->shards || !same_plan(plan, first))
            return bl_fail(error, "%s does not match %s: its %s differs", names[i], names[0],
                           plan->shards != first->shards ? "number of shards"
                                                         : "sweep or stopping rule");
        if (holders[plan->shard] >= 0)
            return bl_fail(error, "%s and %s overlap: both are shard %d/%d",
                           names[holders[plan->shard]], names[i], plan->shard, plan->shards);
        holders[plan->shard] = i;
    }
    if (count == first->shards)
        return true;
    bl_error_set(error, "missing %d of %d shards:", first->shards - count, first->shards);
    for (int shard = 0; shard < first->shards; shard++)
        if (holders[shard] < 0)
            bl_text_append(error->text, sizeof error->text, " %d/%d", shard, first->shards);
    return false;
}

static bool add_shard(bl_result *merged, const bl_result *shard, const char *name, bl_error *error)
{
    merged->model_revision = BL_MIN(merged->model_revision, shard->model_revision);
    for (const bl_point *part = shard->points; part < shard->points + shard->count; part++) {
        const bl_stop stop = bl_point_stop(&shard->config, part);
        bl_point *whole = bl_result_point(merged, part->snr_db);
        if (stop == BL_UNFINISHED || (shard->config.plan.frames && stop == BL_AT_MAX_SECONDS))
            return bl_fail(error, "%s is unfinished at %g dB; finish it with --resume", name,
                           part->snr_db);
        if (!whole || part->first_frame != whole->tally.frames)
            return bl_fail(error, "%s at %g dB overlaps another shard, or leaves a gap", name,
                           part->snr_db);
        bl_tally_merge(&whole->tally, &part->tally);
        bl_drop_tally_merge(&whole->drops, &part->drops);
        whole->seconds += part->seconds;
        if (part->has_limits) {
            merged->limit_frames = shard->limit_frames;
            whole->has_limits = true;
            memcpy(whole->outage, part->outage, sizeof whole->outage);
            memcpy(whole->capacity, part->capacity, sizeof whole->capacity);
        }
        if (part->has_proposal) {
            whole->has_proposal = true;
            whole->proposal = part->proposal;
        }
    }
    return true;
}

bool bl_result_merge(bl_result *merged, const bl_result *shards, char *const *names, int count,
                     bl_error *error)
{
    int holders[BL_MAX_SHARDS];
    memset(holders, -1, sizeof holders);
    bl_config config = shards[0].config;
    config.plan.shard = config.plan.shards = 0;
    bool ok =
        sort_shards(shards, names, count, holders, error) && bl_result_init(merged, &config, error);
    for (int i = 0; i < count; i++) {
        if (!ok)
            break;
        ok = add_shard(merged, &shards[holders[i]], names[holders[i]], error);
    }
    return ok;
}

uint64_t bl_plan_frame_limit(const bl_plan *plan)
{
    if (plan->frames && plan->shards)
        return shard_start(plan, plan->shard + 1) - shard_start(plan, plan->shard);
    return plan->frames ? plan->frames : plan->max_frames ? plan->max_frames : UINT64_MAX;
}

double bl_point_heaviest_weight(const bl_config *config, const bl_point *point)
{
    const bool weighted = config->link.sampling == BL_IMPORTANCE;
    return weighted ? 1 / BL_TRUE_SHARE / (1 - point->proposal.noise_share) : 1;
}

bl_estimate bl_point_rate(const bl_config *config, const bl_point *point, bl_ratio_kind kind)
{
    if (bl_link_has_drops(&config->link))
        return bl_drop_tally_rate(&point->drops, &config->link, kind);
    const double heaviest = bl_point_heaviest_weight(config, point);
    return kind == BL_WRONG_BITS
               ? bl_tally_ber(&point->tally, config->link.format.frame_bits, heaviest)
               : bl_tally_fer(&point->tally, heaviest);
}

bl_estimate bl_point_share(const bl_config *config, const bl_point *point)
{
    const bl_ratio_kind missed = bl_link_adapts(&config->link) ? BL_MISSED_BITS : BL_FAILED_FRAMES;
    return bl_estimate_complement(bl_point_rate(config, point, missed));
}

double bl_point_precision(const bl_config *config, const bl_point *point)
{
    if (bl_link_adapts(&config->link)) {
        const double least_share = 1e-3; /* so that a point ends at which nothing gets through */
        const bl_estimate share = bl_point_share(config, point);
        return share.value > 0 ? fmax(share.high - share.value, share.value - share.low) /
                                     fmax(share.value, least_share)
                               : 0;
    }
    if (bl_link_has_drops(&config->link)) {
        const bool has_harq = bl_link_has_harq(&config->link);
        const bl_estimate rate =
            bl_point_rate(config, point, has_harq ? BL_FAILED_FRAMES : BL_WRONG_BITS);
        const double side = fmax(rate.high - rate.value, rate.value - rate.low);
        return has_harq ? side : rate.value > 0 ? side / rate.value : INFINITY;
    }
    return bl_tally_precision(&point->tally, config->link.format.frame_bits,
                              bl_point_heaviest_weight(config, point));
}

bool bl_point_is_dominated(const bl_config *config, const bl_point *point)
{
    return config->link.sampling == BL_IMPORTANCE &&
           bl_tally_is_dominated(&point->tally, point->proposal.noise_share > 0);
}

/* The start of a recording need not be like the rest. */
bool bl_point_may_stop(const bl_config *config, const bl_point *point)
{
    const uint64_t frames = point->tally.frames, pass = bl_link_pass_frames(&config->link);
    if (bl_link_has_drops(&config->link))
        return frames % BL_DROP_FRAMES == 0 &&
               frames >= BL_MAX((uint64_t)BL_LEAST_DROPS * BL_DROP_FRAMES, pass);
    return !pass || frames % pass == 0;
}

static bl_stop goal_met(const bl_config *config, const bl_point *point)
{
    const bl_plan *plan = &config->plan;
    const bl_tally *tally = &point->tally;
    if (!bl_point_may_stop(config, point))
        return BL_UNFINISHED;
    if (plan->min_frame_errors && tally->frame_errors >= plan->min_frame_errors)
        return BL_AT_FRAME_ERRORS;
    if (plan->precision > 0 && bl_point_precision(config, point) <= plan->precision &&
        !bl_point_is_dominated(config, point))
        return BL_AT_PRECISION;
    return BL_UNFINISHED;
}

bl_stop bl_point_rule(const bl_config *config, const bl_point *point)
{
    const bl_plan *plan = &config->plan;
    const bl_tally *tally = &point->tally;
    const bl_stop goal = goal_met(config, point);
    if (goal != BL_UNFINISHED)
        return goal;
    if (tally->frames >= bl_plan_frame_limit(plan))
        return plan->frames ? BL_AT_FRAMES : BL_AT_MAX_FRAMES;
    return point->seconds >= plan->max_seconds ? BL_AT_MAX_SECONDS : BL_UNFINISHED;
}

bl_stop bl_point_stop(const bl_config *config, const bl_point *point)
{
    for (int i = 0; i < config->plan.points; i++)
        if (same_snr(config->plan.snr_db[i], point->snr_db))
            return bl_point_rule(config, point);
    return bl_plan_has_target(&config->plan) ? BL_FOR_TARGET : BL_FROM_EARLIER;
}

double bl_result_seconds(const bl_result *result)
{
    double seconds = 0;
    for (int i = 0; i < result->count; i++)
        seconds += result->points[i].seconds;
    return seconds;
}

int bl_result_current(const bl_result *result)
{
    int i = 0;
    while (i < result->count && bl_point_stop(&result->config, &result->points[i]) != BL_UNFINISHED)
        i++;
    return i;
}
