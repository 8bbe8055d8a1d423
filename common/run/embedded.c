#include "run/embedded.h"

#include "base/log.h"
#include "base/memory.h"
#include "link/chain/chain.h"
#include "run/result.h"
#include "run/schedule.h"

#include <sched.h>
#include <stdlib.h>
#include <unistd.h>
#include <uv.h>

typedef struct runner runner;

typedef struct {
    runner *runner;
    uv_thread_t thread;
    bl_arena arena;
    bl_chain *chain; /* from its first job on */
    const bl_job *job;
    atomic_bool cancel;
} runner_thread;

/* The lock guards everything here but the options. */
struct runner {
    const bl_embedded *options;
    const bl_link *link;
    uv_mutex_t lock;
    uv_cond_t work_changed, finished;
    bl_schedule *schedule;
    double charged_until;
    bool stopped, out_of_memory;
    int size;
    runner_thread threads[BL_MAX_THREADS];
};

static bool is_over(const runner *r)
{
    return r->stopped || r->out_of_memory || bl_schedule_is_done(r->schedule);
}

/* Hands in a job, if any, brings the clock up to date, and tells the others what that changed. */
static void update(runner *r, bl_job *job)
{
    const double now = bl_now();
    bl_schedule_elapse(r->schedule, now - r->charged_until);
    r->charged_until = now;
    if (job)
        bl_schedule_return(r->schedule, job);
    for (runner_thread *m = r->threads; m < r->threads + r->size; m++)
        if (m->job && (is_over(r) || !bl_schedule_wants(r->schedule, m->job)))
            m->cancel = true;
    uv_cond_broadcast(&r->work_changed);
    if (is_over(r))
        uv_cond_signal(&r->finished);
}

static bool do_job(runner_thread *self, bl_job *job)
{
    if (job->calibration)
        return bl_calibration_fit(job->calibration);
    const double start = bl_now();
    const bl_fading_source source = {.proposal = job->proposal,
                                     .recording = self->runner->options->recording};
    const bl_frame_results results = {.errors = job->errors,
                                      .multiplications = job->multiplications,
                                      .iterations = job->iterations};
    const bool done = bl_link_has_rounds(self->runner->link)
                          ? bl_chain_run_drop(self->chain, source, job->batch, &self->cancel,
                                              bl_job_outcomes(job))
                          : bl_chain_run(self->chain, source, job->batch, NULL, &self->cancel,
                                         results, job->weights);
    job->seconds = bl_now() - start;
    return done;
}

static void work(void *argument)
{
    runner_thread *self = argument;
    runner *r = self->runner;
    uv_mutex_lock(&r->lock);
    while (!is_over(r)) {
        bl_job *job = bl_schedule_take(r->schedule);
        if (!job) {
            uv_cond_wait(&r->work_changed, &r->lock);
            continue;
        }
        self->job = job;
        self->cancel = false;
        uv_mutex_unlock(&r->lock);
        if (!self->chain)
            self->chain = bl_chain_create(&self->arena, r->options->kernels, r->link);
        const bool done = self->chain && do_job(self, job);
        uv_mutex_lock(&r->lock);
        self->job = NULL;
        r->out_of_memory |= !done && !self->cancel;
        if (!done)
            bl_job_destroy(job);
        update(r, done ? job : NULL);
    }
    uv_mutex_unlock(&r->lock);
}

/* The observer gets a copy, so that a slow terminal or disk does not hold up the threads. */
static void supervise(runner *r, const bl_result *result)
{
    const uint64_t tenth_of_a_second = 100000000;
    bl_result copy = {0};
    bl_error ignored;
    while (!is_over(r)) {
        uv_cond_timedwait(&r->finished, &r->lock, tenth_of_a_second);
        update(r, NULL);
        if (is_over(r) || !r->options->observe || !bl_result_copy(&copy, result, &ignored))
            continue;
        uv_mutex_unlock(&r->lock);
        const bool go_on = r->options->observe(&copy, r->options->context);
        uv_mutex_lock(&r->lock);
        r->stopped = !go_on;
    }
    update(r, NULL);
    bl_result_free(&copy);
}

/* Makes the first thread's chain, which shows how many threads fit in memory. 0 if none does. */
static int count_threads(runner *r, bl_error *error)
{
    const int wanted = BL_MIN(r->options->threads, BL_MAX_THREADS);
    runner_thread *first = &r->threads[0];
    first->chain = bl_chain_create(&first->arena, r->options->kernels, r->link);
    const int threads = bl_memory_fits(&first->arena, wanted, error);
    if (threads > 0 && threads < wanted)
        bl_log_once(
            "note: each thread needs a stack and about %zu MB, so only %d of the %d fit in memory",
            ((first->arena.bytes + first->arena.later_bytes) >> 20) + 1, threads, wanted);
    return threads;
}

bool bl_embedded_run(const bl_embedded *options, bl_result *result, bl_error *error)
{
    runner r = {.options = options, .link = &result->config.link};
    bl_memory_share_heap();
    const int threads = count_threads(&r, error);
    r.schedule = threads ? bl_schedule_create(result, BL_MAX_BATCH_BYTES) : NULL;
    if (!r.schedule) {
        bl_arena_release(&r.threads[0].arena);
        return threads ? bl_fail(error, "out of memory") : false;
    }
    r.charged_until = bl_now();
    uv_mutex_init(&r.lock);
    uv_cond_init(&r.work_changed);
    uv_cond_init(&r.finished);
    uv_mutex_lock(&r.lock);
    for (; r.size < threads; r.size++) {
        r.threads[r.size].runner = &r;
        if (uv_thread_create(&r.threads[r.size].thread, work, &r.threads[r.size]) != 0)
            break;
    }
    r.out_of_memory = r.size == 0;
    supervise(&r, result);
    uv_mutex_unlock(&r.lock);
    for (int i = 0; i < r.size; i++)
        uv_thread_join(&r.threads[i].thread);
    for (int i = 0; i < threads; i++)
        bl_arena_release(&r.threads[i].arena);
    uv_cond_destroy(&r.finished);
    uv_cond_destroy(&r.work_changed);
    uv_mutex_destroy(&r.lock);
    bl_schedule_destroy(r.schedule);
    return !r.out_of_memory ||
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
