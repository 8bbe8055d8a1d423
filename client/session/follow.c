#include "session/follow.h"

#include "base/interrupt.h"
#include "base/log.h"
#include "curves/curve_set.h"
#include "options/arguments.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void log_change(bl_error *known, const char *text, const char *prefix)
{
    if (*text && strcmp(text, known->text) != 0) {
        if (isatty(STDERR_FILENO))
            fputs("\r\033[K", stderr); /* a progress line may be there */
        bl_log("%s: %s", prefix, text);
    }
    bl_error_set(known, "%s", text);
}

/* Workers that are only just starting are not worth a line, nor is each batch of a slow run. */
static void log_waiting(bl_following *f, const char *reason)
{
    const double now = bl_now(), grace = 1, repeat = 60;
    if (!*reason || f->waiting_since == 0)
        f->waiting_since = *reason ? now : 0;
    if (now - f->logged_at > repeat && !*reason)
        f->waiting.text[0] = 0;
    if (*reason && now - f->waiting_since > grace) {
        f->logged_at = strcmp(reason, f->waiting.text) != 0 ? now : f->logged_at;
        log_change(&f->waiting, reason, "waiting");
    }
}

/* Takes the message over. */
static bool take_report(bl_following *f, bl_message *message, bl_error *error)
{
    bl_result latest;
    json_t *report = bl_report_read(message->envelope->report, &latest, error);
    if (report) {
        const bl_result older = *f->result;
        if (!latest.config.recording.is_known) /* the daemon is of an older release */
            latest.config.recording = older.config.recording;
        latest.config.swept = older.config.swept;
        *f->result = latest;
        latest = older;
        f->state = message->envelope->report->state;
        log_waiting(f, bl_string(report, "waiting"));
        if (f->state == BL_STATE(FAILED))
            bl_error_set(error, "run %s failed: %s", f->id, bl_string(report, "notice"));
        else
            log_change(&f->notice, bl_string(report, "notice"), "warning from the daemon");
        if (f->observe)
            f->observe(report, f->context);
    }
    bl_result_free(&latest);
    bl_message_free(message);
    json_decref(report);
    return report != NULL;
}

static bl_message *submit(bl_following *f, bl_error *error)
{
    const bl_link *link = &f->result->config.link;
    json_t *so_far = bl_result_to_json(f->result);
    bl_wire_settings wire;
    bl_message *answer = NULL;
    Beamlink__Start start = BEAMLINK__START__INIT;
    start.run = f->id;
    start.resume_json = json_dumps(so_far, JSON_COMPACT);
    json_t *search = f->search ? bl_result_to_json(f->search) : NULL;
    char *search_text = json_dumps(search, JSON_COMPACT);
    if (search_text) {
        start.search = (char *)f->search_id;
        start.search_json = search_text;
    }
    start.matrices = bl_complex_bytes(f->recording, link->channel.recorded_count *
                                                        bl_recorded_entries(&link->channel));
    if (bl_wire_settings_init(&wire, &f->result->config, false, error)) {
        start.n_settings = wire.count;
        start.settings = wire.pointers;
        answer =
            bl_remote_ask(f->remote, BL_ENVELOPE(0, START, start, &start), BL_BODY(REPORT), error);
    }
    bl_settings_free(&wire.settings);
    free(start.resume_json);
    json_decref(so_far);
    free(search_text);
    json_decref(search);
    return answer;
}

bool bl_follow_start(bl_following *following, bl_error *error)
{
    bl_choose_id(following->id);
    following->is_ours = true;
    bl_message *answer = submit(following, error);
    return answer && take_report(following, answer, error);
}

static bl_message *fetch(bl_following *f, bl_error *error)
{
    bl_message *answer = bl_remote_ask_about(f->remote, BL_BODY(FETCH), f->id, error);
    if (answer || f->remote->was_silent || f->remote->cause != BL_CAUSE(UNKNOWN_RUN) || !f->is_ours)
        return answer;
    log_change(&f->notice, "it has forgotten the run, so it gets it again with the counts so far",
               "the daemon is back");
    return submit(f, error);
}

/* The silence after which a report is fetched doubles from the first of these to the second, so a
 * short run ends promptly. The third is how soon Ctrl-C is noticed. */
static const double FIRST_QUIET = 0.01, LONGEST_QUIET = 0.6, LONGEST_WAIT = 0.1;

/* Published reports can be missed, so whenever none comes for a while, one is fetched. */
static bool follow_reports(bl_following *f, void *statistics, bl_error *error)
{
    double quiet = f->state ? FIRST_QUIET : 0, heard_at = bl_now();
    while (f->state <= BL_STATE(RUNNING) && !bl_interrupted) {
        bl_message *message = bl_remote_listen(statistics, BL_MIN(quiet, LONGEST_WAIT));
        if (!message && bl_now() - heard_at < quiet)
            continue;
        bl_error why;
        if (!message)
            message = fetch(f, &why);
        if (!message && (!f->remote->was_silent || !f->state))
            return bl_fail(error, "%s", why.text);
        if (message && !take_report(f, message, error))
            return false;
        if (!message && !bl_interrupted) {
            log_change(&f->waiting, why.text, "still trying");
            bl_socket_reconnect(statistics, &f->remote->route, BL_STATISTICS_PORT);
        }
        quiet = BL_MIN(2 * quiet + FIRST_QUIET, LONGEST_QUIET);
        heard_at = bl_now();
    }
    return true;
}

int bl_follow(bl_following *following, bl_error *error)
{
    bl_following *f = following;
    void *statistics = bl_remote_subscribe(f->remote, f->id, error);
    const bool ok = statistics && follow_reports(f, statistics, error);
    if (statistics)
        zmq_close(statistics);
    if (!ok)
        return bl_remote_status(f->remote);
    if (f->state == BL_STATE(FINISHED) || f->state == BL_STATE(FAILED))
        return f->state == BL_STATE(FINISHED) ? BL_DONE : BL_FAILED;
    if (f->state == BL_STATE(RUNNING) && f->is_ours) {
        bl_message *last = bl_remote_ask_about(f->remote, BL_BODY(STOP), f->id, error);
        if (!last || !take_report(f, last, error)) {
            bl_error_prefix(error, "run %s may still be going", f->id);
            return BL_INTERRUPTED;
        }
    }
    bl_error_set(error, bl_interrupted ? "interrupted" : "run %s was stopped", f->id);
    return BL_INTERRUPTED;
}
