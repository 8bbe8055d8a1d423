#include "curves/target_table.h"

#include "base/error.h"
#include "base/json.h"

#include <math.h>
#include <string.h>

const char *bl_target_metric_name(const json_t *target)
{
    const char *metric = bl_string(target, "metric");
    return strcmp(metric, "ber") == 0   ? "BER"
           : strcmp(metric, "fer") == 0 ? "FER"
                                        : "share of the throughput";
}

static const json_t *target_of(const json_t *set, size_t index)
{
    return json_object_get(json_array_get(set, index), "target");
}

/* 1 for the least SNR among the curves with the same target. */
static int rank_of(const json_t *set, const json_t *target)
{
    int rank = 1;
    for (size_t i = 0; i < json_array_size(set); i++) {
        const json_t *other = target_of(set, i);
        rank += bl_number(other, "snr_db") < bl_number(target, "snr_db") &&
                bl_number(other, "rate") == bl_number(target, "rate") &&
                strcmp(bl_string(other, "metric"), bl_string(target, "metric")) == 0;
    }
    return rank;
}

static void write_target(FILE *out, const json_t *set, size_t index, int width, bool has_gaps)
{
    const json_t *curve = json_array_get(set, index), *t = target_of(set, index);
    const char *state = bl_string(t, "state");
    char goal[32];
    if (strcmp(bl_string(t, "metric"), "throughput_share") == 0)
        snprintf(goal, sizeof goal, "share %.4g", bl_number(t, "rate"));
    else
        snprintf(goal, sizeof goal, "%s %.2e", bl_target_metric_name(t), bl_number(t, "rate"));
    const int decimals = bl_number(t, "snr_high") - bl_number(t, "snr_low") < 0.05 ? 3 : 2;
    fprintf(out, "%-*s %8.3f  %12s", width, bl_string(curve, "label"),
            bl_number(curve, "spectral_efficiency"), goal);
    if (isnan(bl_number(t, "snr_db")))
        fputs("  not found", out);
    else
        fprintf(out, " %8.*f  %7.*f to %7.*f %7.2f", decimals, bl_number(t, "snr_db"), decimals,
                bl_number(t, "snr_low"), decimals, bl_number(t, "snr_high"),
                bl_number(t, "ebn0_db"));
    if (has_gaps && !isnan(bl_number(t, "snr_db")))
        fprintf(out, " %4d", rank_of(set, t));
    if (has_gaps && !isnan(bl_number(t, "gap_db")))
        fprintf(out, " %+7.2f  %+6.2f to %+6.2f", bl_number(t, "gap_db"), bl_number(t, "gap_low"),
                bl_number(t, "gap_high"));
    if (strcmp(state, "found") != 0)
        fprintf(out, "  (%s%s)", strncmp(state, "max-", 4) == 0 ? "at --" : "", state);
    fputc('\n', out);
}

/* Whether the curves with a target differ in this figure by more than the tolerance. */
static bool differ(const json_t *set, const char *key, double tolerance, double range[2])
{
    range[0] = range[1] = NAN;
    for (size_t i = 0; i < json_array_size(set); i++)
        if (target_of(set, i)) {
            range[0] = fmin(range[0], bl_number(json_array_get(set, i), key));
            range[1] = fmax(range[1], bl_number(json_array_get(set, i), key));
        }
    return range[1] > (1 + tolerance) * range[0];
}

/* At 5 bit/s/Hz on one stream, 1% is worth 0.15 dB. A code's tail and a little padding are allowed
 * for. */
static void compare_efficiencies(const json_t *set, FILE *out)
{
    double range[2];
    if (differ(set, "spectral_efficiency", 0.01, range))
        fprintf(out,
                "The efficiencies differ, from %.3g to %.3g bit/s/Hz, so the gaps are not at one "
                "rate; --efficiency makes them equal.\n",
                range[0], range[1]);
    else if (differ(set, "peak_throughput", 0.03, range))
        fprintf(out,
                "With their padding, pilots and prefixes, the links' efficiencies differ, from "
                "%.3g to %.3g bit/s/Hz.\n",
                range[0], range[1]);
}

/* Curves with the same channel, efficiency and target share a line. */
static void write_outage_limits(const json_t *set, FILE *out)
{
    json_t *written = json_object();
    for (size_t i = 0; i < json_array_size(set); i++) {
        const json_t *curve = json_array_get(set, i), *t = target_of(set, i);
        if (isnan(bl_number(t, "outage_snr_db")))
            continue;
        char line[512];
        snprintf(line, sizeof line,
                 "At %.4g bit/s/Hz, the outage of %s is %g at %.2f dB, or at %.2f dB with "
                 "water-filling.\n",
                 bl_number(curve, "spectral_efficiency"),
                 bl_string(json_object_get(curve, "limits"), "channel"), bl_number(t, "rate"),
                 bl_number(t, "outage_snr_db"), bl_number(t, "outage_waterfilling_snr_db"));
        if (!json_object_get(written, line))
            fputs(line, out);
        json_object_set_new(written, line, json_null());
    }
    json_decref(written);
}

void bl_write_target_table(const json_t *set, FILE *out)
{
    int width = 0;
    bool has_gaps = false;
    for (size_t i = 0; i < json_array_size(set); i++) {
        if (target_of(set, i))
            width =
                BL_MAX(BL_MAX(width, 5), (int)strlen(bl_string(json_array_get(set, i), "label")));
        has_gaps |= json_object_get(target_of(set, i), "gap_db") != NULL;
    }
    if (!width)
        return;
    fprintf(out, "\n%-*s %8s  %12s %8s  %18s %7s%s\n", width, "curve", "bit/s/Hz", "target",
            "SNR dB", "95% interval", "Eb/N0", has_gaps ? " rank  gap dB      95% interval" : "");
    for (size_t i = 0; i < json_array_size(set); i++)
        if (target_of(set, i))
            write_target(out, set, i, width, has_gaps);
    compare_efficiencies(set, out);
    write_outage_limits(set, out);
}
