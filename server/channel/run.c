#include "channel/run.h"

#include "base/log.h"
#include "channel/emulator.h"
#include "channel/store.h"
#include "net/envelope.h"
#include "net/report.h"
#include "options/label.h"
#include "options/writer.h"
#include "run/limits.h"
#include "run/result.h"
#include "run/result_json.h"
#include "run/summary.h"
#include "run/target.h"
#include "run/warnings.h"

#include <stdlib.h>
#include <string.h>

static json_t *summarize(const bl_run *run, const char *why)
{
    const bl_progress progress = bl_result_progress(&run->result);
    char label[BL_MAX_NAME + 1];
    bl_config_label(&run->result.config, label, sizeof label);
    const char *notice = why ? why : *run->save_error.text ? run->save_error.text : NULL;
    const char *waiting = run->lack ? run->lack : *run->delay ? run->delay : NULL;
    return json_pack("{ss ss* ss ss sf sf sf so* so* so* so}", "id", run->id, "search_id",
                     *run->search_id ? run->search_id : NULL, "state", bl_state_names[run->state],
                     "label", label, "created", run->created, "progress", progress.fraction,
                     "mbit_per_s", progress.mbit_per_s, "seconds_left",
                     json_real(progress.seconds_left), "waiting",
                     json_string(bl_run_is_running(run) ? waiting : NULL), "notice",
                     json_string(notice), "warnings", bl_result_warnings(&run->result));
}

/* The whole search, with this step's counts so far. NULL for any other run. */
static json_t *search_to_json(const bl_run *run)
{
    bl_result search = {0};
    bl_error ignored;
    const bool has_it = run->search.points && bl_result_copy(&search, &run->search, &ignored) &&
                        bl_target_take_step(&search, &run->result, &ignored);
    json_t *object = has_it ? bl_result_to_json(&search) : NULL;
    bl_result_free(&search);
    return object;
}

static char *write_report(const bl_run *run, const char *why)
{
    json_t *report = bl_result_to_json(&run->result);
    json_object_update_new(report, summarize(run, why));
    json_object_set_new(report, "search", search_to_json(run));
    char *text = json_dumps(report, JSON_COMPACT);
    json_decref(report);
    return text;
}

char *bl_run_report(const bl_run *run)
{
    return run->report ? strdup(run->report) : write_report(run, NULL);
}

static void send_report(const bl_run *run, void *socket, const bl_peer *peer, uint64_t ticket)
{
    Beamlink__Report report = BEAMLINK__REPORT__INIT;
    report.run = (char *)run->id;
    report.state = run->state;
    report.json = bl_run_report(run);
    bl_message_send(socket, peer, BL_ENVELOPE(ticket, REPORT, report, &report), NULL);
    free(report.json);
}

void bl_runs_answer_held(const bl_runs *runs, bl_run *run)
{
    bl_message *request = run->held_request;
    if (request)
        send_report(run, runs->control, &request->peer, request->envelope->ticket);
    bl_message_free(request);
    run->held_request = NULL;
}

void bl_runs_answer(const bl_runs *runs, bl_run *run, bl_message *request)
{
    bl_runs_answer_held(runs, run);
    run->held_request = request;
    run->held_at = bl_now();
    if (!run->is_saving || run->saved_state == run->state ||
        request->envelope->body_case == BL_BODY(FETCH))
        bl_runs_answer_held(runs, run);
}

void bl_runs_publish(const bl_runs *runs, bl_run *run)
{
    const bl_peer topic = bl_topic("run", run->id);
    send_report(run, runs->statistics, &topic, 0);
    run->published_at = bl_now();
}

void bl_runs_publish_signal(const bl_runs *runs, const bl_run *run, json_t *signal)
{
    const bl_peer topic = bl_topic("signal", run->id);
    json_object_set_new(signal, "id", json_string(run->id));
    bl_document_send(runs->statistics, &topic, 0, BL_BODY(SIGNAL), signal);
}

static void release_live_parts(bl_run *run)
{
    bl_schedule_destroy(run->schedule);
    bl_shared_link_release(run->shared);
    bl_result_free(&run->result);
    bl_result_free(&run->search);
    run->schedule = NULL;
    run->shared = NULL;
}

void bl_run_destroy(bl_run *run)
{
    release_live_parts(run);
    bl_message_free(run->held_request);
    json_decref(run->summary);
    free(run->report);
    free(run);
}

static bool bring_to_life(bl_run *run, ProtobufCBinaryData matrices, bl_error *error)
{
    bl_config *config = &run->result.config;
    run->state = BL_STATE(RUNNING);
    run->charged_until = run->worked_at = bl_now();
    if (!bl_check_recording(&config->link, matrices.data, matrices.len, error) ||
        !(run->shared = bl_shared_link_create(config, matrices, error)))
        return false;
    if (run->shared->recording)
        bl_recording_examine(&config->link.channel, run->shared->recording, &config->recording);
    /* The live page shows this capacity. Any other limits take too long, and are left to the
     * client. */
    if (bl_link_adapts(&config->link) && !run->shared->recording &&
        !bl_result_add_limits(&run->result, bl_kernels_level(0), NULL, error))
        return false;
    run->schedule = bl_schedule_create(&run->result, 0);
    return run->schedule || bl_fail(error, "out of memory");
}

static bool read_search(bl_run *run, const char *id, const json_t *search, bl_error *error)
{
    if (!id || !*id)
        return true;
    snprintf(run->search_id, sizeof run->search_id, "%s", id);
    const bool ok = bl_result_from_json(&run->search, search, error) &&
                    bl_config_same_link(&run->result.config, &run->search.config, error) &&
                    ((bl_plan_has_target(&run->search.config.plan) && run->result.count == 1 &&
                      run->search.count < BL_MAX_SWEEP) ||
                     bl_fail(error, "expected a result with a target, and a step of one point"));
    return ok || bl_fail_in(error, "the search");
}

bool bl_run_read_checkpoint(const bl_runs *runs, bl_run *run, const char *id, char *text,
                            bl_error *error)
{
    json_t *report = bl_json_parse(text, error);
    bool ok = report && bl_result_from_json(&run->result, report, error) &&
              bl_report_state(report, &run->state, error) &&
              read_search(run, json_string_value(json_object_get(report, "search_id")),
                          json_object_get(report, "search"), error);
    run->created = json_number_value(json_object_get(report, "created"));
    run->saved_state = run->state;
    snprintf(run->id, sizeof run->id, "%s", id);
    if (ok && bl_run_is_running(run)) {
        ProtobufCBinaryData matrices = {0};
        ok = (!run->result.config.link.channel.recorded_count ||
              bl_store_load_matrices(runs->state, id, &matrices, error)) &&
             bring_to_life(run, matrices, error);
        run->matrices_saved = true;
        free(matrices.data);
        if (ok)
            bl_log("resuming run %s", id);
    } else if (ok) {
        run->summary = summarize(run, json_string_value(json_object_get(report, "notice")));
        run->report = json_dumps(report, JSON_COMPACT);
        release_live_parts(run);
    }
    json_decref(report);
    return ok;
}

bool bl_run_read_start(bl_run *run, const Beamlink__Start *start, bl_error *error)
{
    bl_config config;
    if (!bl_config_from_wire(&config, start->settings, start->n_settings, error) ||
        !bl_result_init(&run->result, &config, error))
        return false;
    if (bl_plan_has_target(&config.plan))
        return bl_fail(error,
                       "a client searches for target-ber or target-fer, with a run for each step");
    bl_result earlier = {0};
    json_t *json = *start->resume_json ? bl_json_parse(start->resume_json, error) : NULL;
    const bool ok = !*start->resume_json ||
                    (json && bl_result_from_json(&earlier, json, error) &&
                     bl_result_resume(&run->result, &earlier, error)) ||
                    bl_fail_in(error, "the result to resume");
    bl_result_free(&earlier);
    json_decref(json);
    json_t *search = json_loads(start->search_json, 0, NULL);
    const bool has_all = ok && read_search(run, start->search, search, error);
    json_decref(search);
    return has_all && bring_to_life(run, start->matrices, error);
}

void bl_run_conclude(bl_run *run, Beamlink__Report__State state, const char *why)
{
    run->state = state;
    run->summary = summarize(run, why);
    run->report = write_report(run, why);
    release_live_parts(run);
}

json_t *bl_run_summary(const bl_run *run)
{
    return run->summary ? json_incref(run->summary) : summarize(run, NULL);
}

void bl_run_charge(bl_run *run)
{
    const double now = bl_now();
    if (!run->lack)
        bl_schedule_elapse(run->schedule, now - run->charged_until);
    run->charged_until = now;
}
