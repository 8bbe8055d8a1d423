#include "base/log.h"
#include "command.h"
#include "input/files.h"
#include "output/present.h"
#include "output/warnings.h"
#include "session/batch_sender.h"
#include "session/follow.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const bl_flag own_flags[] = {
    {"resume", NULL, "continue or deepen the result in --output, if that file exists"},
    {"detach", NULL, "start the run on the daemons, print its id, and return"},
    {"dry-run", NULL, "check the options and the file to resume, and measure and write nothing"},
};
static const bl_flag_table own_table = BL_FLAG_TABLE(NULL, own_flags);

typedef struct {
    const char *scenario_path;
    bl_scenario scenario;
    bl_settings whole; /* the scenario's shared keys under the flags */
    bl_presentation presentation;
    bool resumes, detaches, is_dry;
    bl_backend backend;
    bl_study study;
    bl_capture *capture;
} run;

static bool check_combination(const run *r, bl_error *error)
{
    const bl_presentation *p = &r->presentation;
    const char *inputs[] = {r->scenario_path, bl_settings_text(&r->whole, "channel-file"),
                            bl_settings_text(&r->whole, "precoder")};
    for (size_t i = 0; i < BL_COUNT(inputs); i++)
        if (bl_same_file(inputs[i], p->output) || bl_same_file(inputs[i], p->plot))
            return bl_fail(error, "%s is an input of this run; write to another file", inputs[i]);
    if (r->resumes && (!p->output || bl_has_extension(p->output, "csv")))
        return bl_fail(error, "--resume needs --output with the JSON result file to continue");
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
    const bool ok =
        (!r->resumes || access(output, F_OK) != 0 || bl_curves_load(&earlier, output, error)) &&
        (r->scenario_path || bl_study_inherit(flags, &earlier, error) ||
         bl_fail_in(error, "cannot resume %s", output)) &&
        bl_study_plan(&r->study, &r->scenario, r->scenario_path, flags, error) &&
        (bl_study_resume(&r->study, &earlier, error) ||
         bl_fail_in(error, "cannot resume %s, which has a different configuration", output));
    bl_curves_free(&earlier);
    return ok;
}

static bool prepare(run *r, bl_arguments *arguments, bl_error *error)
{
    return (!r->scenario_path ||
            bl_scenario_load(&r->scenario, r->scenario_path, bl_run_command.tables, error)) &&
           bl_settings_overlay(&r->whole, &r->scenario.shared, error) &&
           bl_settings_overlay(&r->whole, &arguments->settings, error) &&
           bl_settings_switch(&r->whole, "resume", &r->resumes, error) &&
           bl_settings_switch(&r->whole, "detach", &r->detaches, error) &&
           bl_settings_switch(&r->whole, "dry-run", &r->is_dry, error) &&
           bl_presentation_from_settings(&r->presentation, &r->whole, error) &&
           bl_backend_open(&r->backend, &r->whole, error) && check_combination(r, error) &&
           plan(r, &arguments->settings, error) &&
           (r->study.measured == 1 || !bl_settings_find(&r->whole, "capture") ||
            bl_fail(error, "--capture records one curve, and the scenario has %d",
                    r->study.measured)) &&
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
    for (bl_batch batch = {0}; ok && bl_capture_wants(r->capture);) {
        batch = (bl_batch){curve->points[0].snr_db,
                           batch.frames ? batch.first_frame + (uint64_t)batch.frames
                                        : curve->points[0].first_frame,
                           BL_MIN(bl_capture_wants(r->capture), bl_batch_sender_frames(sender))};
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
    if (bl_same_file(path, path) && bl_curves_load(&old, path, &ignored) && seconds_in(&old) > 60 &&
        bl_curves_save(&old, backup, &ignored))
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
            bl_error_prefix(error, "saved the partial result in %s, which --resume continues",
                            output);
        return status;
    }
    bl_log("%s", trouble.text);
    if (status == BL_DONE)
        error->text[0] = 0;
    return status == BL_DONE ? BL_FAILED : status;
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    run r = {.scenario_path = arguments->operand_count ? arguments->operands[0] : NULL};
    int status = BL_BAD_INPUT;
    if (prepare(&r, arguments, error)) {
        for (int i = 0; i < r.study.measured && !r.study.receiver_is_chosen; i++)
            bl_mention_receivers(&r.study.curves.items[i].config.link);
        status = r.is_dry                          ? warn(&r)
                 : r.capture && !record(&r, error) ? bl_remote_status(&r.backend.remote)
                 : r.detaches                      ? detach(&r, error)
                                                   : measure(&r, error);
    }
    bl_capture_destroy(r.capture);
    bl_study_free(&r.study);
    bl_backend_close(&r.backend);
    bl_settings_free(&r.whole);
    bl_scenario_free(&r.scenario);
    return status;
}

const bl_command bl_run_command = {
    "run",
    "[SCENARIO.ini]",
    0,
    1,
    "Measure a BER curve",
    "It runs in this process, or on the daemons with --connect. The same options and seed give "
    "the\n"
    "same counts either way. A scenario's keys are these options' names, and flags override them.",
    "  beamlink run\n"
    "  beamlink run --scheme fp --antennas 4x4 --mod qpsk --rate 4/5 --snr 4:2:12 --plot fp.svg\n"
    "  beamlink run --snr 30:5:40 --sampling importance --precision 0.2\n"
    "  beamlink run --snr 24 --precision 0.05 --output deep.json --resume\n",
    {&bl_link_flags, &bl_plan_flags, &bl_presentation_flags, &own_table, &bl_capture_flags,
     &bl_backend_flags, &bl_route_flags},
    execute};
