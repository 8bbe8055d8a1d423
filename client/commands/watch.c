#include "base/interrupt.h"
#include "base/log.h"
#include "command.h"
#include "curves/curve_set.h"
#include "output/present.h"
#include "output/progress.h"
#include "output/warnings.h"
#include "session/follow.h"

#include <string.h>

typedef struct {
    bl_print_format format;
    bl_result result;
} watching;

static void show(const json_t *report, void *context)
{
    const watching *w = context;
    char progress[200];
    if (w->format == BL_JSON) {
        bl_print_record(json_incref((json_t *)report), BL_JSON, stdout);
    } else if (strcmp(bl_string(report, "state"), "running") == 0) {
        bl_describe_progress(&w->result, progress, sizeof progress);
        printf("%s  %s\n", bl_string(report, "id"),
               json_object_get(report, "waiting") ? bl_string(report, "waiting") : progress);
    } else {
        json_t *set = json_pack("[O]", report);
        printf("%s  %s\n", bl_string(report, "id"), bl_string(report, "state"));
        bl_curve_set_write_table(set, stdout);
        json_decref(set);
        fflush(stdout);
        bl_warn_about_curve(report);
    }
    fflush(stdout);
}

static int watch_all(bl_remote *remote, watching *w, bl_error *error)
{
    void *statistics = bl_remote_subscribe(remote, NULL, error);
    json_t *survey = statistics ? bl_remote_survey(remote, error) : NULL;
    if (survey)
        bl_log("watching every run at %s, until Ctrl-C", remote->route.address.text);
    double heard_at = bl_now();
    while (survey && !bl_interrupted) {
        bl_message *message = bl_remote_listen(statistics, 0.1);
        json_t *report =
            message ? bl_report_read(message->envelope->report, &w->result, error) : NULL;
        if (report)
            show(report, w);
        bl_result_free(&w->result);
        if (message || bl_now() - heard_at > 5) {
            /* Quiet is normal. Only a daemon that does not answer either means a dead path. */
            json_t *alive = message ? json_true() : bl_remote_survey(remote, error);
            if (!alive)
                bl_socket_reconnect(statistics, &remote->route, BL_STATISTICS_PORT);
            json_decref(alive);
            heard_at = bl_now();
        }
        json_decref(report);
        bl_message_free(message);
    }
    json_decref(survey);
    if (statistics)
        zmq_close(statistics);
    return bl_remote_status(remote);
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    bl_remote remote;
    watching w = {0};
    bl_following following = {&remote, .result = &w.result, .observe = show, .context = &w};
    const char *id = arguments->operand_count ? arguments->operands[0] : NULL;
    int status = BL_BAD_INPUT;
    bl_catch_interrupts();
    snprintf(following.id, sizeof following.id, "%s", id ? id : "");
    if (bl_remote_open(&remote, &arguments->settings, error) &&
        bl_report_format_from_settings(&arguments->settings, &w.format, error))
        status = id ? bl_follow(&following, error) : watch_all(&remote, &w, error);
    if (bl_interrupted)
        error->text[0] = 0;
    bl_result_free(&w.result);
    bl_remote_close(&remote);
    return status == BL_INTERRUPTED && !bl_interrupted ? BL_DONE : status;
}

const bl_command bl_watch_command = {
    .name = "watch",
    .operands = "[ID]",
    .least_operands = 0,
    .most_operands = 1,
    .summary = "Follow live statistics",
    .details = "It follows one run to its end, or every run until Ctrl-C, which leaves the runs "
               "going. With\n"
               "--format json it prints one object a line.",
    .examples = "  beamlink watch \"$(beamlink run --connect 127.0.0.1 --detach)\"\n"
                "  beamlink watch --format json\n",
    .tables = {&bl_report_flags, &bl_route_flags},
    .run = execute};
