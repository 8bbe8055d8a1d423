#include "session/measure.h"

#include "base/interrupt.h"
#include "base/log.h"
#include "output/present.h"
#include "output/progress.h"
#include "output/warnings.h"
#include "run/embedded.h"
#include "run/limits.h"
#include "run/target.h"
#include "session/follow.h"

#include <string.h>
#include <sys/stat.h>

static const bl_flag flags[] = {
    {.name = "threads", .value = "N", .help = "threads of an embedded run (default: all cores)"},
};
const bl_flag_table bl_backend_flags = BL_FLAG_TABLE(NULL, flags);

bool bl_backend_open(bl_backend *backend, const bl_settings *settings, bl_error *error)
{
    *backend = (bl_backend){.kernels = bl_start_kernels(error),
                            .threads = bl_core_count(),
                            .is_remote = bl_route_is_given(settings)};
    bl_catch_interrupts();
    return backend->kernels &&
           bl_settings_int(settings, "threads", 1, BL_MAX_THREADS, &backend->threads, error) &&
           (!backend->is_remote || bl_remote_open(&backend->remote, settings, error));
}

void bl_backend_close(bl_backend *backend)
{
    bl_remote_close(&backend->remote);
}

typedef struct {
    bl_backend *backend;
    bl_study *study;
    int index;
    bl_result *running; /* that curve, or one step of its search for a target */
    char search_id[BL_MAX_RUN_ID + 1];
    const char *checkpoint;
    double noted_at, saved_at, seconds;
    bool cannot_save;
    bl_meter meter;
} watcher;

static void note_progress(watcher *w)
{
    bl_error error;
    bl_result *curve = &w->study->curves.items[w->index];
    w->noted_at = bl_now();
    if (w->running != curve)
        bl_target_take_step(curve, w->running, &error);
    if (w->backend->observe)
        w->backend->observe(w->study, w->index, w->backend->context);
    else
        bl_meter_show(&w->meter, curve, w->index, w->study->measured);
    if (!w->checkpoint || bl_now() - w->saved_at < 1)
        return;
    const bool failed = !bl_curves_save(&w->study->curves, w->checkpoint, &error);
    if (failed && !w->cannot_save) {
        bl_meter_clear(&w->meter);
        bl_log("warning: %s; the run goes on, and the last good file stays", error.text);
    }
    w->cannot_save = failed;
    w->saved_at = bl_now();
}

static bool observe_embedded(const bl_result *so_far, void *context)
{
    watcher *w = context;
    bl_error ignored;
    if (bl_result_copy(w->running, so_far, &ignored))
        note_progress(w);
    return !bl_interrupted;
}

static int measure_embedded(watcher *w, bl_error *error)
{
    const bl_backend *backend = w->backend;
    const bl_embedded options = {.kernels = backend->kernels,
                                 .threads = backend->threads,
                                 .recording = w->study->recordings[w->index],
                                 .observe = observe_embedded,
                                 .context = w};
    bl_result *shown = w->running, live = {0};
    if (!bl_result_copy(&live, shown, error))
        return BL_FAILED;
    const bool ok = bl_embedded_run(&options, &live, error);
    bl_result_free(shown);
    *shown = live;
    if (!ok)
        return BL_FAILED;
    return bl_result_current(shown) == shown->count ? BL_DONE : BL_INTERRUPTED;
}

static void observe_remote(const json_t *report, void *context)
{
    watcher *w = context;
    const double seconds = bl_result_seconds(w->running);
    const double least_advance = 0.15; /* most of the time between two reports */
    /* A run's clock stands still while it lacks a worker, and then there is nothing new to show. */
    if (!json_object_get(report, "waiting") || seconds > w->seconds + least_advance)
        note_progress(w);
    w->seconds = seconds;
}

static int measure_remote(watcher *w, bl_error *error)
{
    bl_backend *backend = w->backend;
    const bl_result *curve = &w->study->curves.items[w->index];
    bl_following following = {.remote = &backend->remote,
                              .search = w->running != curve ? curve : NULL,
                              .search_id = w->search_id,
                              .result = w->running,
                              .recording = w->study->recordings[w->index],
                              .observe = observe_remote,
                              .context = w};
    return bl_follow_start(&following, error) ? bl_follow(&following, error)
                                              : bl_remote_status(&backend->remote);
}

static int measure_running(watcher *w, bl_error *error)
{
    const int status = bl_interrupted          ? BL_INTERRUPTED
                       : w->backend->is_remote ? measure_remote(w, error)
                                               : measure_embedded(w, error);
    if (status == BL_DONE && bl_now() - w->noted_at > 0.1) /* short runs may follow each other */
        note_progress(w);
    return status;
}

static int measure_curve(watcher *w, bl_error *error)
{
    bl_result *curve = w->running = &w->study->curves.items[w->index], part;
    if (!bl_plan_has_target(&curve->config.plan))
        return measure_running(w, error);
    int status = BL_DONE;
    bl_choose_id(w->search_id);
    w->running = &part;
    while (status == BL_DONE && !bl_result_is_complete(curve)) {
        status = bl_target_begin_step(curve, &part, error) ? measure_running(w, error) : BL_FAILED;
        if (part.count && !bl_target_take_step(curve, &part, error))
            status = BL_FAILED;
        bl_result_free(&part);
    }
    w->running = NULL;
    return status;
}

int bl_measure(bl_backend *backend, bl_study *study, const char *checkpoint, bl_error *error)
{
    struct stat file;
    const bool is_stream = checkpoint && (strcmp(checkpoint, "-") == 0 ||
                                          (stat(checkpoint, &file) == 0 && !S_ISREG(file.st_mode)));
    watcher w = {.backend = backend,
                 .study = study,
                 .noted_at = bl_now(),
                 .checkpoint = is_stream ? NULL : checkpoint,
                 .saved_at = bl_now()};
    int status = BL_DONE;
    for (int i = 0; i < study->measured; i++)
        if (!study->is_quiet)
            bl_warn_about(&study->curves.items[i].config);
    bl_meter_start(&w.meter);
    while (w.index < study->measured && status == BL_DONE) {
        status = measure_curve(&w, error);
        if (status == BL_DONE &&
            !bl_result_add_limits(&study->curves.items[w.index], backend->kernels,
                                  study->recordings[w.index], error))
            status = BL_FAILED;
        w.index++;
    }
    if (status == BL_INTERRUPTED && !*error->text)
        bl_error_set(error, "interrupted");
    bl_meter_clear(&w.meter);
    return status;
}
