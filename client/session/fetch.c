#include "session/fetch.h"

#include "base/log.h"
#include "curves/curve_set.h"
#include "output/present.h"
#include "run/curves.h"
#include "session/remote.h"

static int present_report(const Beamlink__Report *report, const bl_presentation *presentation,
                          bl_error *error)
{
    bl_result result;
    json_t *json = bl_report_read(report, &result, error);
    bool ok = json && bl_present(presentation, &(bl_curves){.count = 1, .items = &result}, error);
    if (ok && report->state == BL_STATE(FAILED))
        ok = bl_fail(error, "run %s failed: %s", report->run, bl_string(json, "notice"));
    else if (ok && report->state != BL_STATE(FINISHED))
        bl_log("run %s is %s, so this result is partial", report->run,
               bl_state_names[report->state]);
    json_decref(json);
    bl_result_free(&result);
    return ok ? BL_DONE : BL_FAILED;
}

int bl_fetch_and_present(Beamlink__Envelope__BodyCase verb, const bl_arguments *arguments,
                         bl_error *error)
{
    bl_remote remote;
    bl_presentation presentation;
    int status = BL_BAD_INPUT;
    if (bl_remote_open(&remote, &arguments->settings, error) &&
        bl_presentation_from_settings(&presentation, &arguments->settings, error)) {
        bl_message *answer = bl_remote_ask_about(&remote, verb, arguments->operands[0], error);
        status = answer ? present_report(answer->envelope->report, &presentation, error)
                        : bl_remote_status(&remote);
        bl_message_free(answer);
    }
    bl_remote_close(&remote);
    return status;
}
