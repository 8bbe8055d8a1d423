#include "base/log.h"
#include "base/text.h"
#include "command.h"
#include "input/requirements.h"
#include "options/table.h"
#include "options/values.h"
#include "output/present.h"
#include "run/summary.h"
#include "run/target.h"
#include "session/measure.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char DISCLAIMER[] =
    "This is an ideal simulation, not a certification. The requirements allow for real hardware.";

static const bl_flag flags[] = {
    {.name = "rows",
     .value = "LIST",
     .help = "the rows to run, counting from 1, such as 1:12,40 (default: all 76)"},
    {.name = "margins",
     .help = "find the SNR at 70% instead, which takes some tens of times as long"},
    {.name = "precision",
     .value = "P",
     .help = "of the share of the throughput, with --margins (default 0.02)"},
    {.name = "estimator", .value = "NAME", .help = "wiener (the default), ls, or known"},
    {.name = "seed",
     .value = "N",
     .help = "chooses the bits, the fading and the noise (default 1)"},
    {.name = "format", .value = "NAME", .help = "table (the default) or json"},
};
static const bl_flag_table table = BL_FLAG_TABLE("Options", flags);

typedef struct {
    const bl_settings *flags;
    bool is_chosen[BL_REQUIREMENTS];
    bool finds_margins;
    bl_print_format format;
    bl_backend backend;
    json_t *rows; /* that are done */
    int passed;
} conformance;

static bool choose_range(conformance *c, char *text, bl_error *error)
{
    uint64_t range[2];
    const bool is_range = strpbrk(text, ":-");
    if (is_range ? !bl_parse_pair(text, ":-", 1, BL_REQUIREMENTS, range, error)
                 : !bl_parse_count(text, 1, BL_REQUIREMENTS, range, error))
        return false;
    const uint64_t last = is_range ? range[1] : range[0];
    for (uint64_t row = range[0]; row <= last; row++)
        c->is_chosen[row - 1] = true;
    return range[0] <= last;
}

static bool choose_rows(conformance *c, bl_error *error)
{
    const bl_setting *setting = bl_settings_find(c->flags, "rows");
    char text[512], *items[BL_REQUIREMENTS];
    snprintf(text, sizeof text, "%s", setting ? setting->value : "1:76");
    const int count = bl_split_list(text, items, BL_REQUIREMENTS, error);
    bool ok = count > 0;
    for (int i = 0; i < count; i++)
        ok = ok && choose_range(c, items[i], error);
    if (ok)
        return true;
    bl_error_set(error, "expected rows from 1 to %d, such as 1:12,40", BL_REQUIREMENTS);
    return bl_setting_blame(setting, error);
}

static bool pass_on(const conformance *c, const char *name, bl_settings *settings, bl_error *error)
{
    const bl_setting *given = bl_settings_find(c->flags, name);
    return !given || bl_settings_put(settings, &bl_option_named(name)->flag, given->value,
                                     given->origin, given->layer, error);
}

static bool plan(const conformance *c, const bl_requirement *requirement, bl_study *study,
                 bl_error *error)
{
    char snr[32];
    bl_text_from_number(requirement->snr_db, snr);
    bl_settings s = {0};
    bool ok = bl_requirement_settings(requirement, &s, error) &&
              pass_on(c, "estimator", &s, error) && pass_on(c, "seed", &s, error);
    if (c->finds_margins)
        ok = ok && bl_config_setting(&s, "target-throughput", "0.7", error) &&
             (bl_settings_find(c->flags, "precision")
                  ? pass_on(c, "precision", &s, error)
                  : bl_config_setting(&s, "precision", "0.02", error));
    else
        ok = ok && bl_config_setting(&s, "snr", snr, error) &&
             bl_config_setting(&s, "frames", "1", error);
    ok = ok && bl_study_plan(study, &(bl_scenario){0}, &(bl_files){0}, &s, error);
    bl_settings_free(&s);
    return ok;
}

static const char *verdict_of(bool passes, bool fails)
{
    return passes ? "pass" : fails ? "fail" : "undecided";
}

/* Doubles the drops until the interval lies on one side of the requirement. */
static int measure_share(conformance *c, bl_study *study, json_t *row, bl_error *error)
{
    enum { MOST_DROPS = 32 * BL_LEAST_DROPS };
    bl_result *result = &study->curves.items[0];
    for (uint64_t drops = BL_LEAST_DROPS;; drops *= 2) {
        result->config.plan.frames = drops * BL_DROP_FRAMES;
        const int status = bl_measure(&c->backend, study, NULL, error);
        if (status != BL_DONE)
            return status;
        const bl_estimate share =
            bl_point_figures(&result->config, &result->points[0]).throughput_share;
        const bool passes = share.low >= BL_REQUIRED_SHARE, fails = share.high < BL_REQUIRED_SHARE;
        if (!passes && !fails && drops < MOST_DROPS)
            continue;
        json_object_update_new(
            row,
            json_pack("{sI sf sf sf ss}", "frames", (json_int_t)result->config.plan.frames,
                      "throughput_share", share.value, "throughput_share_low", share.low,
                      "throughput_share_high", share.high, "verdict", verdict_of(passes, fails)));
        return BL_DONE;
    }
}

static int measure_margin(conformance *c, bl_study *study, double required_db, json_t *row,
                          bl_error *error)
{
    const int status = bl_measure(&c->backend, study, NULL, error);
    const bl_target found = bl_result_target(&study->curves.items[0]);
    json_object_update_new(
        row, json_pack("{so? so? so? so? ss}", "snr_db", json_real(found.snr_db), "snr_low",
                       json_real(found.low), "snr_high", json_real(found.high), "margin_db",
                       json_real(required_db - found.snr_db), "verdict",
                       verdict_of(found.high <= required_db, found.low > required_db)));
    return status;
}

static json_t *describe(int index)
{
    const bl_requirement *r = &bl_requirements[index];
    return json_pack("{si so si si si so ss si sf}", "row", index + 1, "table",
                     json_sprintf("8.2.1.2-%d", r->table), "subcarrier_spacing",
                     1000 * r->kilohertz, "prbs", r->resource_blocks, "mcs", r->mcs, "antennas",
                     json_sprintf("%dx%d", r->layers, r->rx_antennas), "profile", r->profile,
                     "doppler", r->doppler, "required_snr_db", r->snr_db);
}

static void print_heading(const conformance *c)
{
    printf("3GPP TS 38.104, clause 8.2.1: the uplink must reach 70%% of its most throughput at the "
           "required SNR.\n%s\n\n",
           DISCLAIMER);
    printf("row  table      kHz PRBs MCS antennas profile  Doppler required dB  %s  verdict\n",
           c->finds_margins ? "dB at 70%      95% interval  margin" : "share    95% interval");
}

static void print_row(const conformance *c, const json_t *row)
{
    printf("%3.0f  %-10s %3.0f %4.0f %3.0f %8s %-8s %7.0f %11.1f  ", bl_number(row, "row"),
           bl_string(row, "table"), bl_number(row, "subcarrier_spacing") / 1000,
           bl_number(row, "prbs"), bl_number(row, "mcs"), bl_string(row, "antennas"),
           bl_string(row, "profile"), bl_number(row, "doppler"), bl_number(row, "required_snr_db"));
    if (c->finds_margins)
        printf("%9.2f  %6.2f to %6.2f %7.2f", bl_number(row, "snr_db"), bl_number(row, "snr_low"),
               bl_number(row, "snr_high"), bl_number(row, "margin_db"));
    else
        printf("%5.3f  %5.3f to %5.3f", bl_number(row, "throughput_share"),
               bl_number(row, "throughput_share_low"), bl_number(row, "throughput_share_high"));
    printf("  %s\n", bl_string(row, "verdict"));
    fflush(stdout);
}

static int run_row(conformance *c, int index, bl_error *error)
{
    const bl_requirement *requirement = &bl_requirements[index];
    bl_study study = {0};
    json_t *row = describe(index);
    int status = BL_BAD_INPUT;
    if (plan(c, requirement, &study, error)) {
        study.is_quiet = true;
        if (c->format == BL_TABLE && json_array_size(c->rows) == 0)
            print_heading(c);
        status = c->finds_margins ? measure_margin(c, &study, requirement->snr_db, row, error)
                                  : measure_share(c, &study, row, error);
    }
    if (status == BL_DONE) {
        json_array_append(c->rows, row);
        c->passed += strcmp(bl_string(row, "verdict"), "pass") == 0;
        if (c->format == BL_TABLE)
            print_row(c, row);
    }
    json_decref(row);
    bl_study_free(&study);
    return status;
}

static int conclude(const conformance *c, int status, bl_error *error)
{
    const int rows = (int)json_array_size(c->rows);
    if (c->format == BL_JSON)
        bl_print_json(json_pack("{ss sb si sO}", "note", DISCLAIMER, "complete", status == BL_DONE,
                                "passed", c->passed, "rows", c->rows));
    else
        printf("\n%d of %d rows pass.\n", c->passed, rows);
    if (status != BL_DONE || c->passed == rows)
        return status;
    bl_error_set(error, "%d of the %d rows do not pass", rows - c->passed, rows);
    return BL_FAILED;
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    conformance c = {.flags = &arguments->settings, .rows = json_array()};
    const bool ok = bl_backend_open(&c.backend, c.flags, error) && choose_rows(&c, error) &&
                    bl_settings_switch(c.flags, "margins", &c.finds_margins, error) &&
                    bl_report_format_from_settings(c.flags, &c.format, error) &&
                    (c.finds_margins || !bl_settings_find(c.flags, "precision") ||
                     bl_fail(error, "--precision needs --margins"));
    int status = ok ? BL_DONE : BL_BAD_INPUT;
    for (int index = 0; index < BL_REQUIREMENTS; index++)
        if (status == BL_DONE && c.is_chosen[index])
            status = run_row(&c, index, error);
    if (json_array_size(c.rows))
        status = conclude(&c, status, error);
    json_decref(c.rows);
    bl_backend_close(&c.backend);
    return status;
}

const bl_command bl_conformance_command = {
    .name = "conformance",
    .operands = "",
    .least_operands = 0,
    .most_operands = 0,
    .summary = "Hold the 5G uplink to the requirements of 3GPP TS 38.104",
    .details =
        "It runs each row at its required SNR, and gives its share of the most throughput, with an "
        "interval\n"
        "and a verdict. All 76 take some minutes on two cores. This is an ideal simulation, not a\n"
        "certification.",
    .examples = "  beamlink conformance --rows 1:12\n"
                "  beamlink conformance --rows 2 --margins\n",
    .tables = {&table, &bl_backend_flags, &bl_route_flags},
    .run = execute};
