#include "channel/sharing.h"

#include "base/log.h"

#include <math.h>

/* Beyond this many bytes on the move, only a batch for each step is let in. Beyond the second
 * figure, which counts slow batches too, only a run that has no batch gets one. */
enum { MOST_MOVING_BYTES = 24 << 20, MOST_BYTES = 256 << 20, STEPS = 4 };
/* Large enough to hide the cost of waking six threads in three processes for each batch. */
enum { BATCH_BYTES = 2 << 20 };
/* On a slow network, a batch is cut to what crosses it in this long. */
static const double BATCH_NETWORK_SECONDS = 0.5;
/* The most that a run can be owed, and the least that a batch is charged. */
static const double MOST_CLAIM_SECONDS = 0.05, LEAST_BATCH_SECONDS = 1e-4;

/* The transfers under way. A slow one does not count as moving, so it keeps no other run out. */
typedef struct {
    int moving;
    size_t moving_bytes, bytes;
} usage;

static usage measure_usage(const bl_dispatch *d)
{
    const double now = bl_now();
    usage sum = {0};
    for (const bl_transfer *t = d->transfers; t; t = t->next) {
        if (!t->run || t->run->lack)
            continue;
        const bool moves = now - t->created_at < BL_SLOW_BATCH_SECONDS;
        sum.moving += moves;
        sum.moving_bytes += moves ? bl_transfer_bytes(t) : 0;
        sum.bytes += bl_transfer_bytes(t);
    }
    return sum;
}

static size_t batch_bytes(const bl_dispatch *d, const bl_run *run)
{
    const double rate = fmin(bl_workers_best_rate(&d->workers, BL_ROLE(TRANSMITTER), run->shared),
                             bl_workers_best_rate(&d->workers, BL_ROLE(RECEIVER), run->shared));
    return (size_t)fmin(rate * BATCH_NETWORK_SECONDS, BATCH_BYTES);
}

/* The run that has had the least of the link's time, if it may have another batch. */
static bl_run *next_run(bl_dispatch *d)
{
    const usage used = measure_usage(d);
    bl_run *neediest = NULL;
    int window = 0;
    for (bl_run *run = d->runs.first; run; run = run->next) {
        const int credit =
            bl_run_is_running(run) ? bl_workers_credit(&d->workers, run->shared, &run->lack) : 0;
        const bool is_full = run->batches >= credit || (used.bytes >= MOST_BYTES && run->batches);
        window = BL_MAX(window, credit);
        /* Time spent waiting earns no claim on the link. */
        run->served = BL_MAX(run->served, d->fair_time - MOST_CLAIM_SECONDS);
        if (!is_full && !run->has_no_job && (!neediest || run->served < neediest->served))
            neediest = run;
    }
    if (!neediest || (used.moving_bytes >= MOST_MOVING_BYTES && used.moving >= STEPS))
        return NULL;
    const bool is_owed = !neediest->batches && neediest->served <= d->fair_time;
    return used.moving < window || is_owed ? neediest : NULL;
}

void bl_sharing_start_transfers(bl_dispatch *d)
{
    for (bl_run *each = d->runs.first; each; each = each->next)
        each->has_no_job = false;
    bl_run *run;
    while ((run = next_run(d))) {
        bl_schedule_limit(run->schedule, batch_bytes(d, run));
        bl_job *job = bl_schedule_take(run->schedule);
        run->has_no_job = !job;
        if (!job)
            continue;
        d->fair_time = run->served;
        run->served += BL_MAX(run->batch_seconds, LEAST_BATCH_SECONDS);
        bl_steps_start_job(d, run, job);
    }
}
