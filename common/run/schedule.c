#include "run/schedule.h"

#include "base/error.h"
#include "link/analysis.h"
#include "link/batch.h"
#include "link/reception.h"

#include <stdlib.h>
#include <string.h>

/* A job is sized to take this long: enough to hide its handing out, and little to lose at a stop.
 */
static const double JOB_SECONDS = 0.01;

/* Jobs that are out, or back but behind one that is not. This bounds memory when a job stalls. */
enum { MOST_OPEN_JOBS = 1024 };

/* A phase is a point's frames, one round of its calibration, or the fit after such a round. */
struct bl_schedule {
    bl_result *result;
    bl_point *point;             /* NULL when all are done */
    bl_calibration *calibration; /* NULL with direct sampling */
    enum { MEASURING, CALIBRATING, FITTING } activity;
    uint64_t phase;
    uint64_t committed, issued, end; /* frame numbers */
    int open_jobs;
    bl_job *waiting; /* in frame order */
    int job_frames, least_frames, most_frames;
};

bl_job *bl_job_create(bl_batch batch)
{
    bl_arena arena = {0};
    bl_job *job = BL_TAKE(&arena, 1, bl_job);
    const bl_job filled = {.batch = batch,
                           .errors = BL_TAKE(&arena, (size_t)batch.frames, uint32_t),
                           .weights = BL_TAKE(&arena, (size_t)batch.frames, double),
                           .multiplications = BL_TAKE(&arena, (size_t)batch.frames, uint64_t),
                           .iterations = BL_TAKE(&arena, (size_t)batch.frames, uint32_t),
                           .attempts = BL_TAKE(&arena, (size_t)batch.frames, bl_attempt)};
    if (arena.failed) {
        bl_arena_release(&arena);
        return NULL;
    }
    *job = filled;
    job->arena = arena;
    return job;
}

void bl_job_destroy(bl_job *job)
{
    bl_arena arena = job ? job->arena : (bl_arena){0};
    bl_arena_release(&arena);
}

static void begin_phase(bl_schedule *s, int activity, uint64_t first, uint64_t count)
{
    while (s->waiting) {
        bl_job *job = s->waiting;
        s->waiting = job->next;
        bl_job_destroy(job);
    }
    s->activity = activity;
    s->phase++;
    s->open_jobs = 0;
    s->committed = s->issued = first;
    s->end = first + BL_MIN(count, BL_CALIBRATION_FIRST_FRAME);
}

static void begin_round(bl_schedule *s)
{
    const uint64_t frames = (uint64_t)s->calibration->frames;
    begin_phase(s, CALIBRATING,
                BL_CALIBRATION_FIRST_FRAME + (uint64_t)s->calibration->rounds * frames, frames);
}

static void begin_measuring(bl_schedule *s)
{
    const uint64_t done = s->point->tally.frames;
    begin_phase(s, MEASURING, s->point->first_frame + done,
                bl_plan_frame_limit(&s->result->config.plan) - done);
}

/* A function of the link alone, since the calibration decides the counts. */
static int calibration_frames(const bl_link *link)
{
    const bool small = BL_MIN(link->channel.tx_antennas, link->channel.rx_antennas) <= 2;
    const bl_search_profile search = bl_search_for(link, &link->format);
    const bool is_slow = search.method == BL_SPHERE && (!search.is_lazy || search.leaves > 3e5);
    const size_t wanted = is_slow ? 512 : BL_CALIBRATION_MOST_FRAMES / (small ? 2 : 1);
    return (int)BL_MAX(BL_MIN(wanted, wanted * 4096 / link->format.frame_bits), 128);
}

static void begin_calibration(bl_schedule *s)
{
    const bl_link *link = &s->result->config.link;
    const bl_sides sides = bl_sides_of(link->channel.rx_antennas, link->channel.tx_antennas);
    bl_proposal first = {.noise = bl_format_noise(&link->format, s->point->snr_db),
                         .subchannels = sides.n};
    if (!bl_code_is_soft(&link->format.code)) {
        first.noise_share = link->format.pilots ? 0 : BL_NOISE_SHARE;
        if (bl_link_has_perfect_csi(link, &link->format))
            first.subchannels = BL_MIN(link->format.grouping.streams, sides.n);
    }
    bl_calibration_init(s->calibration, sides, bl_philox_key(link->seed, s->point->snr_db),
                        calibration_frames(link), first);
    begin_round(s);
}

static void begin_point(bl_schedule *s)
{
    const int index = bl_result_current(s->result);
    s->point = index < s->result->count ? &s->result->points[index] : NULL;
    s->job_frames = s->least_frames;
    if (!s->point) {
        begin_phase(s, MEASURING, 0, 0);
    } else if (!s->calibration || s->point->has_proposal) {
        begin_measuring(s);
    } else {
        begin_calibration(s);
    }
}

void bl_schedule_limit(bl_schedule *schedule, size_t job_bytes)
{
    const bl_link *link = &schedule->result->config.link;
    schedule->most_frames = BL_MAX(schedule->least_frames, bl_link_batch_frames(link, job_bytes));
    schedule->job_frames = BL_MIN(schedule->job_frames, schedule->most_frames);
}

bl_schedule *bl_schedule_create(bl_result *result, size_t job_bytes)
{
    const bl_link *link = &result->config.link;
    bl_schedule *s = calloc(1, sizeof *s);
    if (!s || (link->sampling == BL_IMPORTANCE &&
               !(s->calibration = calloc(1, sizeof *s->calibration)))) {
        free(s);
        return NULL;
    }
    s->result = result;
    /* Vector kernels take as long for one frame as for a full block. */
    s->least_frames =
        bl_search_for(link, &link->format).method == BL_SPHERE ? 1 : bl_link_block_frames(link);
    bl_schedule_limit(s, job_bytes);
    begin_point(s);
    return s;
}

void bl_schedule_destroy(bl_schedule *schedule)
{
    if (!schedule)
        return;
    begin_phase(schedule, MEASURING, 0, 0);
    free(schedule->calibration);
    free(schedule);
}

/* A job gets copies, since it may outlive the phase and the schedule. */
static void *copy_for(bl_job *job, const void *original, size_t size)
{
    void *copy = bl_arena_take(&job->arena, 1, size);
    return copy ? memcpy(copy, original, size) : NULL;
}

bl_job *bl_schedule_take(bl_schedule *schedule)
{
    bl_schedule *s = schedule;
    if (s->issued == s->end || s->open_jobs == MOST_OPEN_JOBS)
        return NULL;
    /* With rounds, each frame of a drop depends on those before, so one job has them all. */
    const uint64_t wanted = bl_link_has_rounds(&s->result->config.link)
                                ? BL_DROP_FRAMES - s->issued % BL_DROP_FRAMES
                                : (uint64_t)s->job_frames;
    const int frames = (int)BL_MIN(wanted, s->end - s->issued);
    bl_job *job = bl_job_create(
        (bl_batch){.snr_db = s->point->snr_db, .first_frame = s->issued, .frames = frames});
    if (!job)
        return NULL;
    if (s->activity == FITTING)
        job->calibration = copy_for(job, s->calibration, sizeof *s->calibration);
    else if (s->calibration)
        job->proposal =
            copy_for(job,
                     s->activity == CALIBRATING ? &s->calibration->proposals[s->calibration->rounds]
                                                : &s->point->proposal,
                     sizeof(bl_proposal));
    if (job->arena.failed) {
        bl_job_destroy(job);
        return NULL;
    }
    job->phase = s->phase;
    s->issued += (uint64_t)frames;
    s->open_jobs++;
    return job;
}

bool bl_schedule_wants(const bl_schedule *schedule, const bl_job *job)
{
    return job->phase == schedule->phase;
}

static void adapt(bl_schedule *s, const bl_job *job)
{
    const double fitting = job->batch.frames * JOB_SECONDS / BL_MAX(job->seconds, 1e-9);
    const int frames = (int)BL_MIN(fitting, BL_MIN(2.0 * s->job_frames, s->most_frames));
    s->job_frames =
        BL_MAX(frames > BL_LANES ? frames - frames % BL_LANES : frames, s->least_frames);
}

static void commit_fit(bl_schedule *s, const bl_job *job)
{
    *s->calibration = *job->calibration;
    if (s->calibration->rounds < BL_CALIBRATION_ROUNDS) {
        begin_round(s);
        return;
    }
    s->point->proposal = s->calibration->proposals[BL_CALIBRATION_ROUNDS];
    s->point->has_proposal = true;
    begin_measuring(s);
}

static void count_frame(bl_point *point, const bl_link *link, const bl_job *job, int frame)
{
    const uint32_t errors = job->errors[frame];
    if (bl_link_has_drops(link)) {
        const bl_attempt attempt = bl_link_has_rounds(link)
                                       ? job->attempts[frame]
                                       : (bl_attempt){.frame_bits = link->format.frame_bits};
        const bool is_lost = bl_drop_tally_add(&point->drops, link, attempt, errors);
        bl_tally_add(&point->tally, is_lost ? errors : 0, 1);
        if (point->tally.frames % BL_DROP_FRAMES == 0)
            bl_drop_tally_close(&point->drops);
    } else {
        bl_tally_add(&point->tally, errors, job->weights[frame]);
    }
    point->tally.multiplications += job->multiplications[frame];
    point->tally.iterations += job->iterations[frame];
}

static void commit(bl_schedule *s, const bl_job *job)
{
    s->open_jobs--;
    s->committed += (uint64_t)job->batch.frames;
    if (job->calibration && s->calibration) {
        commit_fit(s, job);
    } else if (s->calibration && s->activity == CALIBRATING) {
        double *errors =
            &s->calibration->errors[job->batch.first_frame - BL_CALIBRATION_FIRST_FRAME];
        for (int i = 0; i < job->batch.frames; i++)
            errors[i] = job->errors[i] * job->weights[i];
        if (s->committed == s->end)
            begin_phase(s, FITTING, 0, 1);
    } else {
        for (int i = 0; i < job->batch.frames; i++) {
            if (!bl_schedule_wants(s, job))
                break;
            count_frame(s->point, &s->result->config.link, job, i);
            if (bl_point_rule(&s->result->config, s->point) != BL_UNFINISHED)
                begin_point(s);
        }
    }
}

void bl_schedule_return(bl_schedule *schedule, bl_job *job)
{
    bl_schedule *s = schedule;
    if (!bl_schedule_wants(s, job)) {
        bl_job_destroy(job);
        return;
    }
    if (!job->calibration)
        adapt(s, job);
    bl_job **place = &s->waiting;
    while (*place && (*place)->batch.first_frame < job->batch.first_frame)
        place = &(*place)->next;
    job->next = *place;
    *place = job;
    while (s->waiting && s->waiting->batch.first_frame == s->committed) {
        bl_job *first = s->waiting;
        s->waiting = first->next;
        commit(s, first);
        bl_job_destroy(first);
    }
}

void bl_schedule_elapse(bl_schedule *schedule, double seconds)
{
    if (!schedule->point)
        return;
    schedule->point->seconds += seconds;
    if (bl_point_rule(&schedule->result->config, schedule->point) != BL_UNFINISHED)
        begin_point(schedule);
}

bool bl_schedule_is_done(const bl_schedule *schedule)
{
    return !schedule->point;
}
