#include "session/measure.h"

#include "base/log.h"
#include "output/present.h"
#include "output/progress.h"
#include "output/warnings.h"
#include "run/embedded.h"
#include "session/follow.h"
#include "session/interrupt.h"

#include <string.h>
#include <sys/stat.h>

static const bl_flag flags[] = {
    {"threads", "N", "threads of an embedded run (default: all cores)"},
};
const bl_flag_table bl_backend_flags = BL_FLAG_TABLE(NULL, flags);

bool bl_backend_open(bl_backend *backend, const bl_settings *settings, bl_error *error)
{
    *backend = (bl_backend){bl_start_kernels(error), bl_core_count(), bl_route_is_given(settings)};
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
    bl_study *study;
    int index;
    const char *checkpoint;
    double saved_at, seconds;
    bool cannot_save;
    bl_meter meter;
} watcher;

static void note_progress(watcher *w)
{
    bl_meter_show(&w->meter, &w->study->curves.items[w->index], w->index, w->study->measured);
    if (!w->checkpoint || bl_now() - w->saved_at < 1)
        return;
    bl_error error;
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
    if (bl_result_copy(&w->study->curves.items[w->index], so_far, &ignored))
        note_progress(w);
    return !bl_interrupted;
}

static int measure_embedded(const bl_backend *backend, watcher *w, bl_error *error)
{
    const bl_embedded options = {backend->kernels, backend->threads, w->study->recordings[w->index],
                                 observe_embedded, w};
    bl_result *shown = &w->study->curves.items[w->index], live = {0};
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
    const double seconds = bl_result_seconds(&w->study->curves.items[w->index]);
    /* A run's clock stands still while it lacks a worker, and then there is nothing new to show. */
    if (!json_object_get(report, "waiting") || seconds > w->seconds + 0.15)
        note_progress(w);
    w->seconds = seconds;
}

static int measure_remote(bl_backend *backend, watcher *w, bl_error *error)
{
    bl_following following = {.remote = &backend->remote,
                              .result = &w->study->curves.items[w->index],
                              .recording = w->study->recordings[w->index],
                              .observe = observe_remote,
                              .context = w};
    return bl_follow_start(&following, error) ? bl_follow(&following, error)
                                              : bl_remote_status(&backend->remote);
}

int bl_measure(bl_backend *backend, bl_study *study, const char *checkpoint, bl_error *error)
{
    struct stat file;
    const bool is_stream = checkpoint && (strcmp(checkpoint, "-") == 0 ||
                                          (stat(checkpoint, &file) == 0 && !S_ISREG(file.st_mode)));
    watcher w = {.study = study, .checkpoint = is_stream ? NULL : checkpoint, .saved_at = bl_now()};
    int status = BL_DONE;
    for (int i = 0; i < study->measured; i++)
        bl_warn_about(&study->curves.items[i].config);
    bl_meter_start(&w.meter);
    for (; w.index < study->measured && status == BL_DONE; w.index++) {
        status = bl_interrupted       ? BL_INTERRUPTED
                 : backend->is_remote ? measure_remote(backend, &w, error)
                                      : measure_embedded(backend, &w, error);
    }
    if (status == BL_INTERRUPTED && !*error->text)
        bl_error_set(error, "interrupted");
    bl_meter_clear(&w.meter);
    return status;
}
