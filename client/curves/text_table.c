/* The table that people read. */
#include "curves/curve_set.h"
#include "curves/target_table.h"

#include <math.h>
#include <string.h>

static void write_rate(FILE *out, const json_t *point, const char *key, const char *low_key,
                       const char *high_key)
{
    if (json_is_true(json_object_get(point, "is_bound")))
        fprintf(out, "  < %.1e", bl_number(point, high_key));
    else if (bl_is_lower_bound(point))
        fprintf(out, "  > %.1e", bl_number(point, low_key));
    else
        fprintf(out, "  %.3e", bl_number(point, key));
}

static const char *remark(const json_t *point)
{
    const char *stop = bl_string(point, "stopped_by");
    if (bl_is_lower_bound(point))
        return "  WARNING: a few weights dominate";
    if (json_is_true(json_object_get(point, "partial_pass")))
        return "  WARNING: ends inside the channel file";
    return strcmp(stop, "unfinished") == 0    ? "  unfinished"
           : strcmp(stop, "max-frames") == 0  ? "  at --max-frames"
           : strcmp(stop, "max-seconds") == 0 ? "  at --max-seconds"
                                              : "";
}

static void write_row(FILE *out, const json_t *point, bool counted)
{
    const json_t *importance = json_object_get(point, "importance");
    fprintf(out, "%7.2f %7.2f %11.0f", bl_number(point, "snr_db"), bl_number(point, "ebn0_db"),
            bl_number(point, "frames"));
    if (bl_number(point, "frames") == 0) {
        fprintf(out, "  no frame was finished%s\n", remark(point));
        return;
    }
    if (importance) /* the raw counts would only mislead */
        fprintf(out, " %20.1f", bl_number(importance, "effective_events"));
    else
        fprintf(out, " %11.0f %8.0f", bl_number(point, "bit_errors"),
                bl_number(point, "frame_errors"));
    write_rate(out, point, "ber", "ber_low", "ber_high");
    if (bl_is_lower_bound(point))
        fprintf(out, "  %11s %.2e", "at least", bl_number(point, "ber_low"));
    else
        fprintf(out, "  %.2e to %.2e", bl_number(point, "ber_low"), bl_number(point, "ber_high"));
    write_rate(out, point, "fer", "fer_low", "fer_high");
    fprintf(out, " %8.*f", bl_number(point, "mbit_per_s") < 10 ? 3 : 1,
            bl_number(point, "mbit_per_s"));
    if (counted)
        fprintf(out, " %12.1f", bl_number(point, "mults_per_metric"));
    if (json_is_number(json_object_get(point, "mean_iterations")))
        fprintf(out, " %10.2f", bl_number(point, "mean_iterations"));
    if (json_object_get(point, "throughput_share"))
        fprintf(out, " %6.3f  %5.3f to %5.3f %10.3e %8.3f", bl_number(point, "throughput_share"),
                bl_number(point, "throughput_share_low"), bl_number(point, "throughput_share_high"),
                bl_number(point, "first_bler"), bl_number(point, "mean_transmissions"));
    if (json_object_get(point, "throughput_mbit_per_s"))
        fprintf(out, " %9.3f %11.2f", bl_number(point, "throughput"),
                bl_number(point, "throughput_mbit_per_s"));
    fprintf(out, "%s\n", remark(point));
}

static void write_curve(FILE *out, const json_t *curve)
{
    const json_t *config = json_object_get(curve, "config"),
                 *points = json_object_get(curve, "points");
    const json_t *slope = json_object_get(curve, "slope");
    const bool weighted = strcmp(bl_string(config, "sampling"), "importance") == 0;
    const bool counted = json_is_true(json_object_get(config, "count_ops"));
    const bool coded = strcmp(bl_string(config, "code"), "none") != 0;
    fprintf(out, "%s%s\n", bl_string(curve, "label"),
            weighted ? " (importance sampling: rates are weighted)" : "");
    fprintf(out, "%7s %7s %11s %20s  %9s  %20s  %9s %8s%s%s%s%s\n", "SNR dB", "Eb/N0", "frames",
            weighted ? "effective events" : "bit errors   failed", "BER", "95% interval", "FER",
            "Mbit/s",
            !counted ? ""
            : coded  ? " mults/metric"
                     : " mults/vector",
            json_is_number(json_object_get(json_array_get(points, 0), "mean_iterations"))
                ? " iterations"
                : "",
            json_object_get(json_array_get(points, 0), "throughput_share")
                ? "  share    95% interval first BLER attempts"
                : "",
            json_object_get(json_array_get(points, 0), "throughput_mbit_per_s")
                ? "  bit/s/Hz  air Mbit/s"
                : "");
    for (size_t i = 0; i < json_array_size(points); i++)
        write_row(out, json_array_get(points, i), counted);
    char text[100];
    bl_curve_describe_slope(curve, "+-", text, sizeof text);
    if (*text)
        fprintf(out, "From %g to %g dB: %s\n", bl_number(slope, "from_db"),
                bl_number(slope, "to_db"), text);
}

static void write_outage(FILE *out, int width, double value, double high)
{
    char text[32];
    snprintf(text, sizeof text, value == 0 && high > 0 ? "< %.1e" : "%.3e",
             value == 0 ? high : value);
    fprintf(out, "%*s", width, text);
}

static void write_limits(FILE *out, const json_t *curve)
{
    const json_t *limits = json_object_get(curve, "limits"),
                 *points = json_object_get(curve, "points");
    if (!limits)
        return;
    fprintf(out, "Limits of the channel at %.4g bit/s/Hz, from %.0f frames\n",
            bl_number(curve, "spectral_efficiency"), bl_number(limits, "frames"));
    fprintf(out, "%7s  %9s %13s  %9s %13s\n", "SNR dB", "outage", "water-filling", "capacity",
            "water-filling");
    for (size_t i = 0; i < json_array_size(points); i++) {
        const json_t *point = json_array_get(points, i);
        fprintf(out, "%7.2f", bl_number(point, "snr_db"));
        write_outage(out, 11, bl_number(point, "outage"), bl_number(point, "outage_high"));
        write_outage(out, 14, bl_number(point, "outage_waterfilling"),
                     bl_number(point, "outage_waterfilling_high"));
        fprintf(out, "  %9.3f %13.3f\n", bl_number(point, "capacity"),
                bl_number(point, "capacity_waterfilling"));
    }
}

static void write_adapted_row(FILE *out, const json_t *point, double data_share)
{
    fprintf(out, "%7.2f %9.0f", bl_number(point, "snr_db"), bl_number(point, "frames"));
    if (bl_number(point, "frames") == 0) {
        fprintf(out, "  no frame was finished%s\n", remark(point));
        return;
    }
    fprintf(out, " %9.3f %7.3f to %6.3f", bl_number(point, "throughput"),
            bl_number(point, "throughput_low"), bl_number(point, "throughput_high"));
    static const struct {
        const char *key;
        int width, decimals;
    } columns[] = {{"throughput_mbit_per_s", 10, 2},
                   {"capacity_waterfilling", 8, 3},
                   {"first_bler", 10, 3},
                   {"fer", 7, 4},
                   {"mean_transmissions", 8, 3},
                   {"mean_mcs", 8, 1},
                   {"mean_streams", 7, 2}};
    for (size_t i = 0; i < sizeof columns / sizeof *columns; i++) {
        const bool is_capacity = strstr(columns[i].key, "capacity") != NULL;
        const double value = bl_number(point, columns[i].key) * (is_capacity ? data_share : 1);
        if (isnan(value))
            fprintf(out, " %*s", columns[i].width, "-");
        else
            fprintf(out, " %*.*f", columns[i].width, columns[i].decimals, value);
    }
    fprintf(out, "%s\n", remark(point));
}

/* A link that adapts holds its error rate, so its table is of the throughput. */
static void write_adapted_curve(FILE *out, const json_t *curve)
{
    const json_t *points = json_object_get(curve, "points");
    fprintf(out, "%s\n%7s %9s %9s %17s %10s %8s %10s %7s %8s %8s %7s\n", bl_string(curve, "label"),
            "SNR dB", "frames", "bit/s/Hz", "95% interval", "air Mbit/s", "capacity", "first BLER",
            "lost", "attempts", "mean MCS", "streams");
    for (size_t i = 0; i < json_array_size(points); i++)
        write_adapted_row(out, json_array_get(points, i), bl_curve_data_share(curve));
}

void bl_curve_set_write_table(const json_t *set, FILE *out)
{
    for (size_t i = 0; i < json_array_size(set); i++) {
        if (i)
            fputc('\n', out);
        if (json_object_get(json_object_get(json_array_get(set, i), "config"), "adapt")) {
            write_adapted_curve(out, json_array_get(set, i));
            continue;
        }
        write_curve(out, json_array_get(set, i));
        write_limits(out, json_array_get(set, i));
    }
    bl_write_target_table(set, out);
}
