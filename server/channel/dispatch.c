#include "channel/dispatch.h"

#include "base/log.h"
#include "channel/assignments.h"
#include "channel/runs.h"
#include "channel/sharing.h"

#include <math.h>

/* A client that has not asked for its batch for this long has gone. */
static const double CARRY_SECONDS = 15;
/* A run that has waited this long is told what for. */
static const double DELAY_SECONDS = 2;

void bl_dispatch_advance(bl_dispatch *d)
{
    for (bl_run *run = d->runs.first; run; run = run->next)
        if (bl_run_is_running(run) && bl_schedule_is_done(run->schedule))
            bl_steps_end_run(d, run, BL_STATE(FINISHED), NULL);
    for (bl_transfer *t = d->transfers, *next; t; t = next) {
        next = t->next;
        if (t->run && !bl_schedule_wants(t->run->schedule, t->job))
            bl_steps_abandon(d, t);
        if (!bl_transfer_is_wanted(t) && bl_transfer_is_for_workers(t))
            bl_steps_remove(d, t);
    }
    bl_assignments_hand_out(d);
    bl_sharing_start_transfers(d);
}

/* Counts are committed in order, so a run waits for its oldest transfer. */
static void explain_delay(const bl_dispatch *d, bl_run *run, double now)
{
    const bl_transfer *oldest = d->transfers;
    while (oldest && oldest->run != run)
        oldest = oldest->next;
    run->delay[0] = 0;
    if (oldest && now - oldest->created_at > DELAY_SECONDS)
        bl_assignments_describe(d, oldest, run->delay, sizeof run->delay);
    else if (!oldest && now - run->worked_at > DELAY_SECONDS)
        snprintf(run->delay, sizeof run->delay, "other runs are having their turn");
}

/* A client repeats its request while it waits, which on a slow link takes a while. */
static double carry_patience(const bl_transfer *transfer)
{
    const double bytes = (double)beamlink__envelope__get_packed_size(transfer->carry->envelope);
    return CARRY_SECONDS + 2 * bytes / BL_SLOWEST_NETWORK;
}

void bl_dispatch_tick(bl_dispatch *d)
{
    const double now = bl_now(), stalled = bl_stall_since(&d->ticked_at);
    bl_assignments_check_workers(d, stalled);
    for (bl_transfer *t = d->transfers; t; t = t->next) {
        t->assigned_at = fmin(t->assigned_at + stalled, now);
        t->asked_at = fmin(t->asked_at + stalled, now);
        if (t->carry && now - t->asked_at > carry_patience(t))
            bl_steps_abandon(d, t);
    }
    for (bl_run *run = d->runs.first; run; run = run->next)
        if (bl_run_is_running(run)) {
            bl_run_charge(run);
            explain_delay(d, run, now);
        }
}

void bl_dispatch_close(bl_dispatch *d)
{
    while (d->workers.first)
        bl_workers_remove(&d->workers, d->workers.first);
    while (d->transfers)
        bl_steps_remove(d, d->transfers);
    bl_runs_close(&d->runs);
}
