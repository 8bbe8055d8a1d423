#include "channel/checkpoints.h"

#include "base/log.h"
#include "channel/store.h"

#include <stdlib.h>
#include <string.h>

/* Between two saves of a run. A kill loses at most this much of its work. */
static const double SAVE_SECONDS = 1;

typedef struct {
    bl_pool_item item;
    bl_runs *runs;
    bl_run *run; /* for the loop alone; it is kept while it is being saved */
    char id[BL_MAX_RUN_ID + 1];
    Beamlink__Report__State state;
    char *report;
    bl_shared_link *unsaved_matrices; /* or NULL */
    bool has_matrices, succeeded;
    bl_error error;
} save;

static void write_files(bl_pool_item *item)
{
    save *s = (save *)item;
    const bl_shared_link *shared = s->unsaved_matrices;
    s->has_matrices =
        !shared ||
        bl_store_save_matrices(
            s->runs->state, s->id,
            bl_complex_bytes(shared->recording, shared->link.channel.recorded_count *
                                                    bl_recorded_entries(&shared->link.channel)),
            &s->error);
    s->succeeded = s->has_matrices && bl_store_save(s->runs->state, s->id, s->report,
                                                    s->state == BL_STATE(RUNNING), &s->error);
}

static void after_writing(bl_pool_item *item)
{
    save *s = (save *)item;
    bl_run *run = s->run;
    if (s->succeeded && *run->save_error.text)
        bl_log("run %s is being saved again", run->id);
    else if (!s->succeeded && !*run->save_error.text)
        bl_log("run %s goes on, but its last good checkpoint stays: %s", run->id, s->error.text);
    bl_error_set(&run->save_error, "%s", s->succeeded ? "" : s->error.text);
    run->matrices_saved |= s->has_matrices;
    run->is_saving = false;
    run->saved_state = s->state;
    s->runs->may_prune |= s->state != BL_STATE(RUNNING);
    if (run->must_save)
        bl_checkpoints_save(s->runs, run);
    if (run->saved_state == run->state)
        bl_runs_answer_held(s->runs, run);
    bl_shared_link_release(s->unsaved_matrices);
    free(s->report);
    free(s);
}

void bl_checkpoints_save(bl_runs *runs, bl_run *run)
{
    save *s = runs->disk && !run->is_saving ? calloc(1, sizeof *s) : NULL;
    run->must_save = runs->disk && !s;
    if (!s)
        return;
    *s = (save){.item = {.work = write_files, .done = after_writing, .owner = (uintptr_t)run},
                .runs = runs,
                .run = run,
                .state = run->state};
    memcpy(s->id, run->id, sizeof s->id);
    s->report = bl_run_report(run);
    if (run->shared && run->shared->recording && !run->matrices_saved) {
        s->unsaved_matrices = run->shared;
        run->shared->references++;
    }
    run->is_saving = true;
    run->saved_at = bl_now();
    bl_thread_pool_add(runs->disk, &s->item);
}

void bl_checkpoints_tick(bl_runs *runs)
{
    const double now = bl_now();
    for (bl_run *run = runs->first; run; run = run->next) {
        const bool changed =
            bl_run_is_running(run) && (!run->lack || run->saved_at < run->worked_at);
        if ((changed || run->must_save || *run->save_error.text) && !run->is_saving &&
            now - run->saved_at >= SAVE_SECONDS)
            bl_checkpoints_save(runs, run);
    }
}
