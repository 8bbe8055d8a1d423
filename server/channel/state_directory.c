#include "channel/state_directory.h"

#include "base/log.h"
#include "channel/checkpoints.h"
#include "channel/runs.h"
#include "channel/store.h"

#include <stdlib.h>

/* A directory of up to this many runs is read before the daemon listens. */
enum { FEW_RUNS = 2 * BL_MAX_RUNNING + BL_MAX_REMEMBERED, DISK_THREADS = 4 };
static const double PRUNE_SECONDS = 2;

/* One look through the directory. The newest runs come first, so that those under way resume
 * soon; one that had long been waiting for workers may be anywhere among the rest. */
typedef struct {
    bl_pool_item item;
    bl_runs *runs;
    enum { NEWEST, OLDER, PRUNING } part;
    bl_stored_run *found; /* those to load */
    size_t count;
} scan;

static void start_scan(bl_runs *runs, int part);

static void read_directory(bl_pool_item *item)
{
    scan *s = (scan *)item;
    const bl_runs *runs = s->runs;
    size_t count;
    s->found = bl_store_list(runs->state, SIZE_MAX, &runs->is_closing, &count);
    if (s->found)
        for (size_t i = 0; i < count; i++) {
            if (runs->is_closing)
                break;
            const bool is_surplus = runs->keep && i >= (size_t)runs->keep;
            const bool is_read = s->part == OLDER || (s->part == PRUNING && is_surplus);
            const Beamlink__Report__State state =
                is_read ? bl_store_state(runs->state, s->found[i].id) : BL_STATE(UNKNOWN);
            if (is_surplus && state > BL_STATE(RUNNING))
                bl_store_remove(runs->state, s->found[i].id);
            if (s->part == NEWEST ? i < FEW_RUNS : s->part == OLDER && state == BL_STATE(RUNNING))
                s->found[s->count++] = s->found[i];
        }
}

static void load(bl_runs *runs, const bl_stored_run *found, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (runs->is_closing)
            break;
        bl_runs_find(runs, found[i].id);
    }
    bl_runs_forget_oldest(runs);
}

static void after_reading(bl_pool_item *item)
{
    scan *s = (scan *)item;
    s->runs->is_scanning = false;
    s->runs->scanned_at = bl_now();
    load(s->runs, s->found, s->count);
    if (s->part == NEWEST && !s->runs->is_closing)
        start_scan(s->runs, OLDER);
    free(s->found);
    free(s);
}

static void start_scan(bl_runs *runs, int part)
{
    scan *s = calloc(1, sizeof *s);
    if (!s)
        return;
    *s =
        (scan){.item = {.work = read_directory, .done = after_reading}, .runs = runs, .part = part};
    runs->is_scanning = true;
    bl_thread_pool_add(runs->disk, &s->item);
}

bool bl_state_directory_open(bl_runs *runs, uv_loop_t *loop, bl_error *error)
{
    if (!runs->state)
        return true;
    if (!bl_store_open(runs->state, error))
        return false;
    if (!(runs->disk = bl_thread_pool_create(loop, DISK_THREADS)))
        return bl_fail(error, "cannot start a thread for the checkpoints");
    size_t count;
    bl_stored_run *few = bl_store_list(runs->state, FEW_RUNS, &runs->is_closing, &count);
    if (few)
        load(runs, few, count);
    else
        start_scan(runs, NEWEST);
    free(few);
    runs->may_prune = true;
    return true;
}

void bl_state_directory_tick(bl_runs *runs)
{
    const double now = bl_now();
    bl_checkpoints_tick(runs);
    if (runs->keep && runs->may_prune && !runs->is_scanning &&
        now - runs->scanned_at > PRUNE_SECONDS) {
        runs->may_prune = false;
        start_scan(runs, PRUNING);
    }
}

void bl_state_directory_close(bl_runs *runs)
{
    runs->is_closing = true;
    for (bl_run *run = runs->first; run; run = run->next)
        if (bl_run_is_running(run) || run->must_save || *run->save_error.text)
            bl_checkpoints_save(runs, run);
    bl_thread_pool_close(runs->disk);
    runs->disk = NULL;
}
