#include "session/run.h"

#include "base/file.h"
#include "base/log.h"
#include "curves/curve_set.h"
#include "input/result_file.h"
#include "options/rules.h"
#include "output/warnings.h"
#include "run/curves.h"
#include "run/warnings.h"
#include "session/batch_sender.h"
#include "session/follow.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const bl_flag own_flags[] = {
    {.name = "resume", .help = "continue or deepen the result in --output, if that file exists"},
    {.name = "detach", .help = "start the run on the daemons, print its id, and return"},
    {.name = "dry-run",
     .help = "check the options and the file to resume, and measure and write nothing"},
};
const bl_flag_table bl_run_flags = BL_FLAG_TABLE(NULL, own_flags);

typedef struct {
    const bl_run_request *request;
    json_t *ids; /* of the detached runs */
    bl_files files;
    bl_scenario scenario;
    bl_settings whole; /* the scenario's shared keys under the flags */
    bl_presentation presentation;
    bool resumes, detaches, is_dry;
    bl_backend backend;
    bl_study study;
    bl_capture *capture;
} run;

static bool check_combination(run *r, bl_error *error)
{
    const bl_presentation *p = &r->presentation;
    r->files.outputs[0] = p->output;
    r->files.outputs[1] = p->plot;
    if (!bl_check_not_output(&r->files, r->files.scenario, error))
        return false;
    if (r->resumes && (!p->output || bl_has_extension(p->output, "csv")))
        return bl_fail(error,
                       "--resume needs --output with the JSON or .mat result file to continue");
    bool wants_limits = false;
    if (!bl_settings_switch(&r->whole, "limits", &wants_limits, error))
        return false;
    if (r->detaches && wants_limits)
        return bl_fail(error, "the client works out --limits, so that does not go with --detach; "
                              "add it later, with --resume");
    if (r->detaches && !r->backend.is_remote)
        return bl_fail(error, "--detach needs daemons to leave the run with; give --connect");
    return !r->detaches || (!p->plot && (!p->output || r->resumes)) ||
           bl_fail(
               error,
               "a detached run writes no file here; later use `beamlink results ID --output FILE`");
}

static bool plan(run *r, bl_settings *flags, bl_error *error)
{
    const char *output = r->presentation.output;
    bl_curves earlier = {0};
    bool ok =
        !r->resumes || access(output, F_OK) != 0 || bl_result_file_load(&earlier, output, error);
    if (ok && earlier.count && !r->files.scenario && !bl_settings_find(flags, "sweep"))
        ok = bl_study_plan_from(&r->study, &earlier, &r->files, flags, error) ||
             bl_fail_in(error, "cannot resume %s", output);
    else if (ok)
        ok = bl_study_plan(&r->study, &r->scenario, &r->files, flags, error);
    ok = ok && (bl_study_resume(&r->study, &earlier, error) ||
                bl_fail_in(error, "cannot resume %s, which has a different configuration", output));
    bl_curves_free(&earlier);
    return ok;
}

static bool check_targets(const run *r, bl_error *error)
{
    for (int i = 0; i < r->study.measured; i++)
        if (bl_plan_has_target(&r->study.curves.items[i].config.plan) &&
            (r->detaches || bl_settings_find(&r->whole, "capture")))
            return bl_fail(error,
                           "--%s does not go with a target such as --target-ber, where the client "
                           "chooses each SNR from the counts so far",
                           r->detaches ? "detach" : "capture");
    return true;
}

/* A limit that the user has chosen only gets a warning. The default one would take many minutes to
 * give nothing. */
static bool check_budgets(const run *r, bl_error *error)
{
    for (int i = 0; i < r->study.measured; i++) {
        const bl_config *config = &r->study.curves.items[i].config;
        if (config->plan.max_frames == bl_default_search_frames(&config->link) &&
            !bl_target_check_budget(config, error))
            return false;
    }
    return true;
}

static bool prepare(run *r, bl_settings *flags, bl_error *error)
{
    const bl_flag_table *const tables[] = {BL_RUN_FLAG_TABLES, NULL};
    return (!r->files.scenario ||
            bl_scenario_load(&r->scenario, r->files.scenario, tables, error)) &&
           bl_settings_overlay(&r->whole, &r->scenario.shared, error) &&
           bl_settings_overlay(&r->whole, flags, error) &&
           bl_settings_switch(&r->whole, "resume", &r->resumes, error) &&
           bl_settings_switch(&r->whole, "detach", &r->detaches, error) &&
           bl_settings_switch(&r->whole, "dry-run", &r->is_dry, error) &&
           bl_presentation_from_settings(&r->presentation, &r->whole, error) &&
           bl_backend_open(&r->backend, &r->whole, error) && check_combination(r, error) &&
           plan(r, flags, error) && check_targets(r, error) && check_budgets(r, error) &&
           (r->study.measured == 1 || !bl_settings_find(&r->whole, "capture") ||
            bl_fail(error, "--capture records one curve, and this run has %d",
                    r->study.measured)) &&
           (!bl_link_has_rounds(&r->study.curves.items[0].config.link) ||
            !bl_settings_find(&r->whole, "capture") ||
            bl_fail(error, "--capture records first attempts in one format, so it does not go with "
                           "--transmissions or --adapt")) &&
           bl_capture_open(&r->capture, &r->whole, &r->study.curves.items[0].config, error);
}

/* A frame is a pure function of its number, so these are the very frames that the run counts. */
static bool record(run *r, bl_error *error)
{
    const bl_result *curve = r->study.curves.items;
    bl_batch_sender *sender = bl_batch_sender_create(&r->backend, &curve->config,
                                                     r->study.recordings[0], r->capture, error);
    uint8_t *decoded = sender ? calloc((size_t)bl_batch_sender_frames(sender),
                                       bl_link_sizes(&curve->config.link).bytes)
                              : NULL;
    bool ok = sender && (decoded || bl_fail(error, "out of memory")) &&
              (curve->count || bl_fail(error, "this shard has no point to capture"));
    bl_batch batch = {0};
    while (ok && bl_capture_wants(r->capture)) {
        batch = (bl_batch){
            .snr_db = curve->points[0].snr_db,
            .first_frame = batch.frames ? batch.first_frame + (uint64_t)batch.frames
                                        : curve->points[0].first_frame,
            .frames = BL_MIN(bl_capture_wants(r->capture), bl_batch_sender_frames(sender))};
        ok = bl_batch_sender_send(sender, batch, NULL, decoded, error);
    }
    free(decoded);
    bl_batch_sender_destroy(sender);
    return ok && bl_capture_commit(r->capture, error);
}

static int warn(const run *r)
{
    for (int i = 0; i < r->study.measured; i++)
        bl_warn_about(&r->study.curves.items[i].config);
    return BL_DONE;
}

static int detach(run *r, bl_error *error)
{
    warn(r);
    for (int i = 0; i < r->study.measured; i++) {
        bl_following following = {&r->backend.remote, .result = &r->study.curves.items[i],
                                  .recording = r->study.recordings[i]};
        if (!bl_follow_start(&following, error))
            return bl_remote_status(&r->backend.remote);
        json_array_append_new(r->ids, json_string(following.id));
        if (!r->request->set)
            puts(following.id);
    }
    return BL_DONE;
}

static double seconds_in(const bl_curves *curves)
{
    double seconds = 0;
    for (int i = 0; i < curves->count; i++)
        seconds += bl_result_seconds(&curves->items[i]);
    return seconds;
}

/* One forgotten --resume should not cost hours. */
static void keep_costly_result(const char *path)
{
    char backup[PATH_MAX];
    bl_curves old = {0};
    bl_error ignored;
    snprintf(backup, sizeof backup, "%s.bak", path);
    if (bl_same_file(path, path) && bl_result_file_load(&old, path, &ignored) &&
        seconds_in(&old) > 60 && bl_curves_save(&old, backup, &ignored))
        bl_log("starting %s afresh, since --resume was not given; the old result is in %s", path,
               backup);
    bl_curves_free(&old);
}

static int measure(run *r, bl_error *error)
{
    const char *output = r->presentation.output;
    if (output && !r->resumes)
        keep_costly_result(output);
    const int status = bl_measure(&r->backend, &r->study, output, error);
    if (status != BL_DONE && status != BL_INTERRUPTED && seconds_in(&r->study.curves) == 0)
        return status;
    bl_error trouble;
    if (bl_present(&r->presentation, &r->study.curves, &trouble)) {
        if (status == BL_INTERRUPTED && output)
            bl_error_prefix(error,
                            "saved the partial result, which the command beamlink run --output %s "
                            "--resume continues",
                            output);
        return status;
    }
    bl_log("%s", trouble.text);
    if (status == BL_DONE)
        error->text[0] = 0;
    return status == BL_DONE ? BL_FAILED : status;
}

static json_t *labelled_curves(const run *r)
{
    json_t *set = bl_curve_set_from_curves(&r->study.curves);
    for (size_t i = 0; i < json_array_size(r->ids); i++)
        json_object_set(json_array_get(set, i), "id", json_array_get(r->ids, i));
    return set;
}

int bl_run(const bl_run_request *request, bl_error *error)
{
    run r = {.request = request,
             .ids = json_array(),
             .files = {.scenario = request->scenario, .channels = request->channels}};
    int status = BL_BAD_INPUT;
    if (prepare(&r, request->flags, error)) {
        r.presentation.is_silent = request->set;
        r.backend.observe = request->observe;
        r.backend.context = request->context;
        if (!r.study.receiver_is_chosen)
            for (int i = 0; i < r.study.measured; i++)
                bl_mention_receivers(&r.study.curves.items[i].config.link);
        status = r.is_dry                          ? warn(&r)
                 : r.capture && !record(&r, error) ? bl_remote_status(&r.backend.remote)
                 : r.detaches                      ? detach(&r, error)
                                                   : measure(&r, error);
        if (request->set)
            *request->set = labelled_curves(&r);
    }
    json_decref(r.ids);
    bl_capture_destroy(r.capture);
    bl_study_free(&r.study);
    bl_backend_close(&r.backend);
    bl_settings_free(&r.whole);
    bl_scenario_free(&r.scenario);
    return status;
}
