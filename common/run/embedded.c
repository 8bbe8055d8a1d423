#include "run/embedded.h"

#include "base/log.h"
#include "link/chain.h"
#include "run/schedule.h"

#include <sched.h>
#include <stdlib.h>
#include <unistd.h>
#include <uv.h>

typedef struct team team;

typedef struct {
    team *team;
    uv_thread_t thread;
    const bl_job *job;
    atomic_bool cancel;
} member;

/* The lock guards everything here but the options. */
struct team {
    const bl_embedded *options;
    const bl_link *link;
    uv_mutex_t lock;
    uv_cond_t work_changed, finished;
    bl_schedule *schedule;
    double charged_until;
    bool stopped, out_of_memory;
    int size;
    member members[BL_MAX_THREADS];
};

static bool is_over(const team *t)
{
    return t->stopped || t->out_of_memory || bl_schedule_is_done(t->schedule);
}

/* Hands in a job, if any, brings the clock up to date, and tells the others what that changed. */
static void update(team *t, bl_job *job)
{
    const double now = bl_now();
    bl_schedule_elapse(t->schedule, now - t->charged_until);
    t->charged_until = now;
    if (job)
        bl_schedule_return(t->schedule, job);
    for (member *m = t->members; m < t->members + t->size; m++)
        if (m->job && (is_over(t) || !bl_schedule_wants(t->schedule, m->job)))
            m->cancel = true;
    uv_cond_broadcast(&t->work_changed);
    if (is_over(t))
        uv_cond_signal(&t->finished);
}

static bool do_job(member *self, bl_chain *chain, bl_job *job)
{
    if (job->pilot)
        return bl_pilot_fit(job->pilot);
    const double start = bl_now();
    const bl_fading_source source = {.law = job->law, .recording = self->team->options->recording};
    const bool done =
        bl_chain_run(chain, source, job->batch, NULL, &self->cancel,
                     (bl_verdicts){job->errors, job->multiplications, NULL}, job->weights);
    job->seconds = bl_now() - start;
    return done;
}

static void work(void *argument)
{
    member *self = argument;
    team *t = self->team;
    bl_arena arena = {0};
    bl_chain *chain = NULL;
    uv_mutex_lock(&t->lock);
    while (!is_over(t)) {
        bl_job *job = bl_schedule_take(t->schedule);
        if (!job) {
            uv_cond_wait(&t->work_changed, &t->lock);
            continue;
        }
        self->job = job;
        self->cancel = false;
        uv_mutex_unlock(&t->lock);
        if (!chain)
            chain = bl_chain_create(&arena, t->options->kernels, t->link);
        const bool done = chain && do_job(self, chain, job);
        uv_mutex_lock(&t->lock);
        self->job = NULL;
        t->out_of_memory |= !done && !self->cancel;
        if (!done)
            bl_job_destroy(job);
        update(t, done ? job : NULL);
    }
    uv_mutex_unlock(&t->lock);
    bl_arena_release(&arena);
}

/* The observer gets a copy, so that a slow terminal or disk does not hold up the threads. */
static void supervise(team *t, const bl_result *result)
{
    const uint64_t tenth_of_a_second = 100000000;
    bl_result copy = {0};
    bl_error ignored;
    while (!is_over(t)) {
        uv_cond_timedwait(&t->finished, &t->lock, tenth_of_a_second);
        update(t, NULL);
        if (is_over(t) || !t->options->observe || !bl_result_copy(&copy, result, &ignored))
            continue;
        uv_mutex_unlock(&t->lock);
        const bool go_on = t->options->observe(&copy, t->options->context);
        uv_mutex_lock(&t->lock);
        t->stopped = !go_on;
    }
    update(t, NULL);
    bl_result_free(&copy);
}

bool bl_embedded_run(const bl_embedded *options, bl_result *result, bl_error *error)
{
    team t = {.options = options,
              .link = &result->config.link,
              .schedule = bl_schedule_create(result, BL_MAX_BATCH_BYTES),
              .charged_until = bl_now()};
    if (!t.schedule)
        return bl_fail(error, "out of memory");
    uv_mutex_init(&t.lock);
    uv_cond_init(&t.work_changed);
    uv_cond_init(&t.finished);
    uv_mutex_lock(&t.lock);
    for (; t.size < BL_MIN(options->threads, BL_MAX_THREADS); t.size++) {
        t.members[t.size].team = &t;
        if (uv_thread_create(&t.members[t.size].thread, work, &t.members[t.size]) != 0)
            break;
    }
    t.out_of_memory = t.size == 0;
    supervise(&t, result);
    uv_mutex_unlock(&t.lock);
    for (int i = 0; i < t.size; i++)
        uv_thread_join(&t.members[i].thread);
    uv_cond_destroy(&t.finished);
    uv_cond_destroy(&t.work_changed);
    uv_mutex_destroy(&t.lock);
    bl_schedule_destroy(t.schedule);
    return !t.out_of_memory ||
           bl_fail(error, "out of memory; fewer --threads or --frame-bits would need less");
}

int bl_core_count(void)
{
    cpu_set_t allowed;
    const long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : sysconf(_SC_NPROCESSORS_ONLN);
    return (int)BL_MAX(BL_MIN(cores, BL_MAX_THREADS), 1);
}

const bl_kernels *bl_start_kernels(bl_error *error)
{
    const char *cap = getenv("BEAMLINK_SIMD");
    const bl_kernels *kernels = bl_kernels_best(cap);
    if (!kernels)
        bl_error_set(error, "BEAMLINK_SIMD '%s': expected generic, avx2 or avx512", cap);
    return kernels;
}
