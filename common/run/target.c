/* A point's level is ln(rate / target). For a throughput, that rate is the share of the frames that
 * fail. The search comes down the curve from where errors are cheap, until it has a point a little
 * above the target and one a little below. Those two give the slope. Then nearly all frames go to a
 * point at the target itself. */
#include "run/target.h"

#include "base/error.h"
#include "link/analysis.h"
#include "link/replay.h"
#include "run/crossing.h"
#include "run/summary.h"

#include <math.h>

const char *const bl_target_state_names[] = {"unfinished",  "found",      "max-frames",
                                             "max-seconds", "levels-off", "always-met"};

/* The numbers after Z are rules of thumb that steer the search. tests/system/target_study.py checks
 * over many seeds that its intervals hold with them. */
static const double Z = 1.959964;           /* deviations on each side of a 95% interval */
static const double LONGEST_FALL = 3.4;     /* of the level in one step: a factor of 30 */
static const double NEAR = 0.5, FAR = 2.2;  /* the two side points lie between, in units */
static const double SLOPE_DEVIATION = 0.18; /* relative, at which the slope is known well enough */
static const double LEAST_DB = -60, MOST_DB = 300;
static const double LEVEL_DB = 40; /* a curve that has not fallen over so many dB has a floor */
static const double LEAST_STEP_DB = 0.002, MOST_STEP_DB = 8, SAME_DB = 5e-4;
static const double MOST_FRAMES = 1e12;

/* A rough look wants so many failed frames, or more where the unit is small, and is given some more
 * frames than they should need. */
static const double ROUGH_FAILURES = 20, MOST_ROUGH_FAILURES = 2000, ROUGH_MARGIN = 1.5;
/* A new point between two others keeps this share of their distance from both. */
static const double LEAST_SHARE = 0.2;
/* A point whose deviation is below this share of the crossing's is too far from it to help. */
static const double USEFUL_DEVIATION = 0.85;
/* A refining step aims this far past the goal, so that one step is usually enough. */
static const double OVERSHOOT = 1.05;
/* The least and the most by which one step adds to what is known, and by which a side point grows.
 */
static const double LEAST_GROWTH = 0.1, MOST_GROWTH = 1.5, SIDE_GROWTH = 0.7;
/* The curvature that the fit expects, times the level at which the curve is flat. */
static const double CURVATURE = 0.7;

enum { LEAST_FAILURES = 5, FIRST_FRAMES = 1024, MOST_POINTS = 200 };

typedef struct {
    const bl_result *result;
    double highest;   /* level, at which all is guesswork */
    double unit;      /* of level: 1, or less where the curve bends over towards that */
    int above, below; /* the side points, or -1 */
    int count;
    bl_sample samples[BL_MAX_SWEEP];
    const bl_point *points[BL_MAX_SWEEP];
} search;

static bl_ratio_kind kind_of(const bl_plan *plan)
{
    return plan->target_ber > 0   ? BL_WRONG_BITS
           : plan->target_fer > 0 ? BL_LOST_PAYLOADS
                                  : BL_FAILED_FRAMES;
}

static double wanted_rate(const bl_plan *plan)
{
    return fmax(fmax(plan->target_ber, plan->target_fer),
                1 - plan->target_throughput); /* which passes over NaN */
}

/* Whether the rate counts failed frames that a point's frame errors leave out. */
static bool counts_every_attempt(const bl_config *config)
{
    return config->plan.target_throughput > 0 && bl_link_has_harq(&config->link);
}

static double failures_of(const bl_config *config, const bl_point *point)
{
    return counts_every_attempt(config) ? point->drops.ratios[BL_FAILED_FRAMES].part
                                        : (double)point->tally.frame_errors;
}

static bl_sample sample_of(const bl_config *config, const bl_point *point)
{
    const bl_figures f = bl_point_figures(config, point);
    const bl_estimate rate = bl_point_rate(config, point, kind_of(&config->plan));
    const bool is_sound =
        failures_of(config, point) >= LEAST_FAILURES && !f.dominated && !f.partial_pass;
    return (bl_sample){.x = point->snr_db,
                       .y = log(rate.value / wanted_rate(&config->plan)),
                       .deviation = is_sound ? log(rate.high / rate.low) / (2 * Z) : INFINITY};
}

/* The result's points rise in SNR. */
static void survey(search *s, const bl_result *result)
{
    const bl_plan *plan = &result->config.plan;
    s->result = result;
    s->highest = plan->target_ber > 0 ? log(0.5 / plan->target_ber) : -log(wanted_rate(plan));
    s->unit = fmin(s->highest / 3, 1);
    s->above = s->below = -1;
    s->count = 0;
    for (const bl_point *point = result->points; point < result->points + result->count; point++) {
        if (!point->tally.frames)
            continue;
        const bl_sample sample = s->samples[s->count] = sample_of(&result->config, point);
        if (sample.y > NEAR * s->unit) {
            s->above = s->count;
            s->below = -1;
        } else if (sample.y < -NEAR * s->unit && s->below < 0) {
            s->below = s->count;
        }
        s->points[s->count++] = point;
    }
}

static double frames_of(const search *s, int index)
{
    return (double)s->points[index]->tally.frames;
}

static bl_step deepen(const search *s, int index, double more)
{
    return (bl_step){.snr_db = s->samples[index].x,
                     .frames = (uint64_t)(frames_of(s, index) + fmin(more, MOST_FRAMES)) + 1};
}

static double rough_failures(const search *s)
{
    return fmin(ROUGH_FAILURES / (s->unit * s->unit), MOST_ROUGH_FAILURES);
}

/* The frames that a rough look needs at this level. */
static double rough_frames(const search *s, double level)
{
    if (s->above < 0 || s->result->config.link.sampling == BL_IMPORTANCE)
        return FIRST_FRAMES / (s->unit * s->unit);
    const double each =
        frames_of(s, s->above) / failures_of(&s->result->config, s->points[s->above]);
    return fmin(ROUGH_MARGIN * rough_failures(s) * each * exp(s->samples[s->above].y - level),
                MOST_FRAMES);
}

/* Rounds to the fewest decimals, from 1 to 3, that stay within the tolerance. */
static double tidy(double snr_db, double tolerance)
{
    const double steps = tolerance > 0.05 ? 10 : tolerance > 0.005 ? 100 : 1000;
    return round(snr_db * steps) / steps + 0.0;
}

/* A rough look, which stops early if the level is higher than expected. */
static bl_step probe(const search *s, double snr_db, double level)
{
    for (int i = 0; i < s->count; i++)
        if (fabs(s->samples[i].x - snr_db) < SAME_DB)
            return deepen(s, i, frames_of(s, i));
    const bool is_direct = s->result->config.link.sampling == BL_DIRECT;
    return (bl_step){.snr_db = snr_db,
                     .frames = (uint64_t)rough_frames(s, level) + 1,
                     .failures = is_direct ? (uint64_t)rough_failures(s) : 0};
}

static bl_target searching(bl_step next)
{
    return (bl_target){.state = BL_SEARCHING, .snr_db = NAN, .low = NAN, .high = NAN, .next = next};
}

/* Goes on from the last point, along the slope that led to it. */
static bl_target go_up(const search *s)
{
    const bl_sample *last = &s->samples[s->count - 1], *before = last;
    while (before > s->samples && before->y < last->y + s->unit)
        before--;
    const bool has_fallen = before->y >= last->y + s->unit;
    const bl_sample *level_from = has_fallen ? before + 1 : before;
    const bool is_level = last->x - level_from->x >= LEVEL_DB && last->y < s->highest - 0.1;
    if (is_level || last->x >= MOST_DB)
        return (bl_target){.state = BL_LEVELS_OFF, .snr_db = NAN, .low = NAN, .high = NAN};
    const double fall = fmin(last->y + s->unit, LONGEST_FALL);
    const double step = has_fallen ? fall * (last->x - before->x) / (before->y - last->y)
                                   : fmax((last->x - before->x) / 2, 2);
    return searching(probe(s,
                           tidy(last->x + fmax(fmin(step, MOST_STEP_DB), LEAST_STEP_DB), step / 8),
                           last->y - fall));
}

/* Looks between a point and the next. One with no error gives no slope, so then it halves. */
static bl_step look_between(const search *s, int index, double level)
{
    const bl_sample *first = &s->samples[index], *second = first + 1;
    const double share = isfinite(second->y) ? (first->y - level) / (first->y - second->y) : 0.5;
    const double width = second->x - first->x;
    return probe(
        s, tidy(first->x + width * fmin(fmax(share, LEAST_SHARE), 1 - LEAST_SHARE), width / 10),
        level);
}

/* Brings the side points in. The lower may only seem to be low, for want of frames. */
static bl_step narrow(const search *s)
{
    const bool is_high = s->samples[s->above].y > FAR * s->unit;
    const double level = is_high ? fmax(s->samples[s->above].y - LONGEST_FALL, s->unit) : -s->unit;
    const double wanted = rough_frames(s, level), has = frames_of(s, s->below);
    if (!isfinite(s->samples[s->below].deviation) && has < wanted / 30)
        return (bl_step){.snr_db = s->samples[s->below].x,
                         .frames = (uint64_t)(wanted / 4),
                         .failures = LEAST_FAILURES};
    return look_between(s, is_high ? s->above : s->below - 1, level);
}

static double failures_between_sides(const search *s)
{
    double failures = 0;
    for (int i = s->above; i <= s->below; i++)
        failures += failures_of(&s->result->config, s->points[i]);
    return failures;
}

/* How many times more the search must know before it meets its goal. */
static double shortfall(const search *s, const bl_crossing *crossing)
{
    const bl_plan *plan = &s->result->config.plan;
    const double relative =
        plan->target_throughput > 0 ? plan->precision / wanted_rate(plan) : plan->precision;
    const double by_precision = pow(Z * crossing->deviation / log1p(relative), 2);
    return fmin(by_precision, /* fmin passes over NaN */
                plan->min_frame_errors ? (double)plan->min_frame_errors / failures_between_sides(s)
                                       : INFINITY);
}

/* Adds to the best point that is at the target, as far as can be told, or starts one. A point that
 * is surer than the crossing is too far from it to help. */
static bl_step refine(const search *s, const bl_crossing *crossing)
{
    const double reach = fmin(3 * crossing->deviation, NEAR * s->unit) / -crossing->slope;
    int best = -1;
    for (int i = s->above + 1; i < s->below; i++)
        if (fabs(s->samples[i].x - crossing->x) <= reach &&
            s->samples[i].deviation > USEFUL_DEVIATION * crossing->deviation &&
            (best < 0 || frames_of(s, i) > frames_of(s, best)))
            best = i;
    if (best < 0)
        return probe(s, tidy(crossing->x, reach / 3), 0);
    const double worth = pow(fmin(s->samples[best].deviation / crossing->deviation, 3), 2);
    const double more =
        fmin(fmax(OVERSHOOT * shortfall(s, crossing) - 1, LEAST_GROWTH), MOST_GROWTH);
    return deepen(s, best, frames_of(s, best) * worth * more);
}

static bl_target close_in(const search *s)
{
    const bl_sample *above = &s->samples[s->above], *below = &s->samples[s->below];
    if (above->y > FAR * s->unit || below->y < -FAR * s->unit)
        return searching(narrow(s));
    bl_crossing c;
    const bool is_bounded =
        isfinite(above->deviation + below->deviation) &&
        bl_crossing_fit(above, s->below - s->above + 1, CURVATURE / s->highest, &c);
    bl_target target =
        is_bounded ? (bl_target){.state = BL_SEARCHING, .snr_db = c.x, .low = c.low, .high = c.high}
                   : searching((bl_step){0});
    const bool has_slope =
        hypot(above->deviation, below->deviation) <= SLOPE_DEVIATION * (above->y - below->y);
    const int side = pow(above->deviation, 2) / frames_of(s, s->above) >=
                             pow(below->deviation, 2) / frames_of(s, s->below)
                         ? s->above
                         : s->below;
    if (!has_slope)
        target.next = deepen(s, side, SIDE_GROWTH * frames_of(s, side));
    else if (!is_bounded)
        target.next = look_between(s, s->above, 0);
    else if (shortfall(s, &c) > 1)
        target.next = refine(s, &c);
    else
        target.state = BL_FOUND;
    return target;
}

static bl_target choose(const search *s)
{
    if (!s->count)
        return searching(probe(s, round(bl_link_capacity_snr_db(&s->result->config.link)) - 2, 0));
    if (s->above < 0 && s->samples[0].x <= LEAST_DB)
        return (bl_target){.state = BL_ALWAYS_MET, .snr_db = NAN, .low = NAN, .high = NAN};
    if (s->above < 0)
        return searching(probe(s, round(s->samples[0].x) - 4, 0));
    return s->below < 0 ? go_up(s) : close_in(s);
}

static bool is_pending(const bl_result *result)
{
    const bl_step *step = &result->step;
    const bl_point *point = bl_result_point(result, step->snr_db);
    return step->frames &&
           (!point || (point->tally.frames < step->frames &&
                       (!step->failures || point->tally.frame_errors < step->failures ||
                        !bl_point_may_stop(&result->config, point))));
}

/* A step takes whole passes over a recording, or enough whole drops. */
static bl_step in_whole_trials(const bl_config *config, bl_step step)
{
    step.frames = (uint64_t)bl_whole_passes(&config->link, (double)step.frames);
    if (step.frames && bl_link_has_drops(&config->link))
        step.frames = BL_MAX((step.frames + BL_DROP_FRAMES - 1) / BL_DROP_FRAMES, BL_LEAST_DROPS) *
                      BL_DROP_FRAMES;
    if (counts_every_attempt(config))
        step.failures = 0;
    return step;
}

static uint64_t frames_in(const bl_result *result)
{
    uint64_t frames = 0;
    for (int i = 0; i < result->count; i++)
        frames += result->points[i].tally.frames;
    return frames;
}

bl_target bl_result_target(const bl_result *result)
{
    const bl_plan *plan = &result->config.plan;
    search s;
    survey(&s, result);
    bl_target target = choose(&s);
    target.next = in_whole_trials(&result->config, target.next);
    if (is_pending(result)) {
        target.state = BL_SEARCHING;
        target.next = result->step;
    }
    if (target.state != BL_SEARCHING)
        return target;
    if ((plan->max_frames && frames_in(result) >= plan->max_frames) || result->count >= MOST_POINTS)
        target.state = BL_TARGET_AT_MAX_FRAMES;
    else if (bl_result_seconds(result) >= plan->max_seconds)
        target.state = BL_TARGET_AT_MAX_SECONDS;
    return target;
}

bool bl_result_is_complete(const bl_result *result)
{
    return bl_plan_has_target(&result->config.plan) ? bl_result_target(result).state != BL_SEARCHING
                                                    : bl_result_current(result) == result->count;
}

bool bl_target_begin_step(bl_result *result, bl_result *part, bl_error *error)
{
    const bl_plan *whole = &result->config.plan;
    const bl_step step = result->step = bl_result_target(result).next;
    const bl_point *known = bl_result_point(result, step.snr_db);
    const bl_point point = known ? *known : (bl_point){.snr_db = step.snr_db};
    const uint64_t allowed =
        whole->max_frames ? whole->max_frames - frames_in(result) + point.tally.frames : UINT64_MAX;
    const double seconds = whole->max_seconds - bl_result_seconds(result) + point.seconds + 1e-3;
    bl_result next = *result;
    next.config.plan = (bl_plan){.points = 1,
                                 .snr_db = {step.snr_db},
                                 .precision = NAN,
                                 .max_seconds = seconds,
                                 .target_ber = NAN,
                                 .target_fer = NAN,
                                 .target_throughput = NAN,
                                 .min_frame_errors = step.failures};
    *(step.failures ? &next.config.plan.max_frames : &next.config.plan.frames) =
        BL_MIN(BL_MIN(step.frames, allowed), (uint64_t)MOST_FRAMES);
    next.count = 1;
    next.points = (bl_point *)&point;
    next.step = (bl_step){0};
    *part = (bl_result){0};
    return bl_result_copy(part, &next, error);
}

bool bl_target_take_step(bl_result *result, const bl_result *part, bl_error *error)
{
    result->model_revision = BL_MIN(result->model_revision, part->model_revision);
    return bl_result_put_point(result, &part->points[0], error);
}
