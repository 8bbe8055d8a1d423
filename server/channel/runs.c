#include "channel/runs.h"

#include "base/log.h"
#include "channel/checkpoints.h"
#include "channel/store.h"
#include "net/report.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

static const double PUBLISH_SECONDS = 0.2; /* between a running run's reports */
static const double HOLD_SECONDS = 0.8;    /* that an answer may wait for a checkpoint */
static const double RECENT_SECONDS = 5;    /* in which a client may still fetch a run that ended */
enum { NEEDED_ROOM = 4 }; /* times BL_MAX_REMEMBERED, for runs that may be asked for */

/* The list is in order of creation. */
static bl_run *enlist(bl_runs *runs, bl_run *run, const char *id)
{
    bl_run **place = &runs->first;
    while (*place && (*place)->created <= run->created)
        place = &(*place)->next;
    snprintf(run->id, sizeof run->id, "%s", id);
    run->next = *place;
    return *place = run;
}

bl_run *bl_runs_find(bl_runs *runs, const char *id)
{
    for (bl_run *run = runs->first; run; run = run->next)
        if (strcmp(run->id, id) == 0)
            return run;
    if (!runs->state || !bl_store_has(runs->state, id))
        return NULL;
    bl_error error;
    bl_run *run = calloc(1, sizeof *run);
    char *text = bl_store_load(runs->state, id, &error);
    const bool ok = text && (run || bl_fail(&error, "out of memory")) &&
                    bl_run_read_checkpoint(runs, run, id, text, &error);
    free(text);
    if (ok)
        return enlist(runs, run, id);
    bl_log_sparingly("leaving the checkpoint of run %s alone: %s", id, error.text);
    if (run)
        bl_run_destroy(run);
    return NULL;
}

/* Whether it has ended, and a later step of the same search has its counts. */
static bool is_superseded(const bl_run *run)
{
    if (!*run->search_id || bl_run_is_running(run))
        return false;
    for (const bl_run *later = run->next; later; later = later->next)
        if (strcmp(later->search_id, run->search_id) == 0)
            return true;
    return false;
}

void bl_runs_forget_oldest(bl_runs *runs)
{
    int ended = 0;
    for (const bl_run *run = runs->first; run; run = run->next)
        ended += !bl_run_is_running(run) && !is_superseded(run);
    for (bl_run **place = &runs->first; *place;) {
        bl_run *run = *place;
        const bool is_old_step = is_superseded(run);
        /* One that has only just ended, or is not on disk yet, may still be asked for. */
        const bool needed = *run->save_error.text || bl_now() - run->published_at < RECENT_SECONDS;
        const bool has_room = ended <= (needed ? NEEDED_ROOM : 1) * BL_MAX_REMEMBERED;
        if (bl_run_is_running(run) || run->is_saving || run->must_save ||
            (has_room && !is_old_step)) {
            place = &run->next;
            continue;
        }
        *place = run->next;
        bl_run_destroy(run);
        ended -= !is_old_step;
    }
}

bl_run *bl_runs_start(bl_runs *runs, const Beamlink__Start *start, Beamlink__Refusal__Cause *cause,
                      bl_error *error)
{
    int running = 0;
    for (const bl_run *run = runs->first; run; run = run->next)
        running += bl_run_is_running(run);
    *cause = BL_CAUSE(FAILURE);
    if (runs->state && bl_store_has(runs->state, start->run)) {
        bl_error_set(error, "run %s has a checkpoint that cannot be read; see the daemon's log",
                     start->run);
        return NULL;
    }
    bl_run *run = running < BL_MAX_RUNNING ? calloc(1, sizeof *run) : NULL;
    if (!run) {
        bl_error_set(error, "%d runs are under way, which is the limit; wait for one, or stop one",
                     running);
        return NULL;
    }
    *cause = BL_CAUSE(BAD_REQUEST);
    if (!bl_run_read_start(run, start, error)) {
        bl_run_destroy(run);
        return NULL;
    }
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    run->created = (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
    bl_checkpoints_save(runs, enlist(runs, run, start->run));
    bl_log("run %s started", run->id);
    return run;
}

void bl_runs_end(bl_runs *runs, bl_run *run, Beamlink__Report__State state, const char *why)
{
    bl_run_conclude(run, state, why);
    bl_checkpoints_save(runs, run);
    bl_runs_publish(runs, run);
    bl_log("run %s %s%s%s", run->id, bl_state_names[state], why ? ": " : "", why ? why : "");
    const json_t *warnings = json_object_get(run->summary, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        bl_log("warning: run %s: %s", run->id, json_string_value(json_array_get(warnings, i)));
}

void bl_runs_tick(bl_runs *runs)
{
    const double now = bl_now();
    for (bl_run *run = runs->first; run; run = run->next) {
        if (bl_run_is_running(run) && now - run->published_at >= PUBLISH_SECONDS)
            bl_runs_publish(runs, run);
        if (now - run->held_at > HOLD_SECONDS)
            bl_runs_answer_held(runs, run);
    }
    bl_runs_forget_oldest(runs);
}

json_t *bl_runs_to_json(const bl_runs *runs)
{
    json_t *list = json_array();
    for (const bl_run *run = runs->first; run; run = run->next)
        if (!is_superseded(run))
            json_array_append_new(list, bl_run_summary(run));
    return list;
}

void bl_runs_close(bl_runs *runs)
{
    while (runs->first) {
        bl_run *run = runs->first;
        runs->first = run->next;
        bl_run_destroy(run);
    }
}
