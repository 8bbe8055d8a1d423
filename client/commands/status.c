#include "command.h"
#include "curves/curve_set.h"
#include "output/present.h"
#include "session/remote.h"

static void print_status(const json_t *status, const char *address)
{
    const json_t *workers = json_object_get(status, "workers"),
                 *runs = json_object_get(status, "runs");
    printf("Channel daemon %s at %s\n\nWorkers:%s\n", bl_string(status, "version"), address,
           json_array_size(workers) ? "" : " none");
    for (size_t i = 0; i < json_array_size(workers); i++) {
        const json_t *worker = json_array_get(workers, i);
        printf("  %-11s %12.0f frames  %s\n", bl_string(worker, "role"),
               bl_number(worker, "frames_done"), bl_string(worker, "name"));
    }
    printf("\nRuns:%s\n", json_array_size(runs) ? "" : " none");
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        const char *remark = bl_string(run, json_object_get(run, "waiting") ? "waiting" : "notice");
        printf("  %-12s %-8s %3.0f%% %7.1f Mbit/s  %s%s%s\n", bl_string(run, "id"),
               bl_string(run, "state"), 100 * bl_number(run, "progress"),
               bl_number(run, "mbit_per_s"), bl_string(run, "label"), *remark ? ": " : "", remark);
        const json_t *warnings = json_object_get(run, "warnings");
        for (size_t k = 0; k < json_array_size(warnings); k++)
            printf("    warning: %s\n", bl_string_at(warnings, k));
    }
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    bl_remote remote;
    bl_print_format format;
    int status = BL_BAD_INPUT;
    if (bl_remote_open(&remote, &arguments->settings, error) &&
        bl_report_format_from_settings(&arguments->settings, &format, error)) {
        json_t *survey = bl_remote_survey(&remote, error);
        status = survey ? BL_DONE : BL_FAILED;
        if (survey && format == BL_JSON)
            bl_print_json(json_incref(survey));
        else if (survey)
            print_status(survey, remote.route.address.text);
        json_decref(survey);
    }
    bl_remote_close(&remote);
    return status;
}

const bl_command bl_status_command = {.name = "status",
                                      .operands = "",
                                      .least_operands = 0,
                                      .most_operands = 0,
                                      .summary = "List the daemons' workers and runs",
                                      .details = "It exits with 1 if no channel daemon answers.",
                                      .examples = "  beamlink status --connect 127.0.0.1:7700\n",
                                      .tables = {&bl_report_flags, &bl_route_flags},
                                      .run = execute};
