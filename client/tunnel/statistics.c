#include "tunnel/statistics.h"

#include "base/log.h"
#include "curves/curve_set.h"
#include "options/label.h"

#include <math.h>

static const double TOLERATED_LAG = 0.05, TOLERATED_ADDED_DELAY = 2e-3;

/* A busy emulation is no fault in itself, since bursts grow as needed. It is one if the air stood
 * idle while packets found the queue full, or while they were held up, which slows TCP without any
 * loss. */
static bool keeps_up(const bl_packet_counts *t, double air_use, double interval)
{
    const double busy_share = 0.6, full_air = 0.9;
    const bool is_busy = t->work_seconds > busy_share * interval && air_use < full_air;
    const bool holds_up = t->added_seconds > TOLERATED_ADDED_DELAY * (double)t->delivered;
    return t->lag_seconds < TOLERATED_LAG && !(is_busy && (holds_up || t->dropped));
}

static json_t *describe_choices(const bl_choices_made *made)
{
    const bool has_chosen = made->latest.streams > 0;
    return json_pack("{so? so? so? so?}", "mcs", has_chosen ? json_integer(made->latest.mcs) : NULL,
                     "streams", has_chosen ? json_integer(made->latest.streams) : NULL, "mean_mcs",
                     json_real(made->mcs_sum / made->count), "mean_streams",
                     json_real(made->streams_sum / made->count));
}

static json_t *describe(bl_direction *d, double interval)
{
    const bl_packet_counts t = bl_direction_take_traffic(d);
    const double air_use = (double)t.air.frames * d->frame_seconds / interval;
    const double failed = (double)(t.lost + t.dropped);
    json_t *all =
        json_pack("{ss ss sf sI sI sI sI so? sI sI sI so? so? sf sb}", "from", d->from, "to", d->to,
                  "goodput_mbit_per_s", 8e-6 * (double)t.bytes / interval, "delivered",
                  (json_int_t)t.delivered, "lost", (json_int_t)t.lost, "dropped",
                  (json_int_t)t.dropped, "refused", (json_int_t)t.refused, "loss",
                  json_real(failed / (failed + (double)(t.delivered + t.refused))), "frames",
                  (json_int_t)t.air.frames, "frame_errors", (json_int_t)t.air.frame_errors,
                  "retries", (json_int_t)t.air.retries, "delay_ms",
                  json_real(1e3 * t.delay_seconds / (double)t.delivered), "added_delay_ms",
                  json_real(1e3 * t.added_seconds / (double)t.delivered), "air_use", air_use,
                  "keeps_up", keeps_up(&t, air_use, interval));
    if (d->chooser)
        json_object_update_new(all, describe_choices(&t.choices));
    return all;
}

json_t *bl_tunnel_statistics(bl_direction directions[2], const char *id, double interval)
{
    const bl_direction *first = directions;
    const double seconds = bl_now() - first->start;
    char label[BL_MAX_NAME + 1];
    bl_config_label(&first->config, label, sizeof label);
    return json_pack("{ss ss sf sf s[oo]}", "id", id, "label", label, "seconds",
                     round(1e3 * seconds) / 1e3, "snr_db", bl_trace_at(first->trace, seconds),
                     "directions", describe(&directions[0], interval),
                     describe(&directions[1], interval));
}

void bl_tunnel_write_line(const json_t *statistics, FILE *out)
{
    const json_t *directions = json_object_get(statistics, "directions");
    fprintf(out, "%5.0f s  SNR %5.1f dB", bl_number(statistics, "seconds"),
            bl_number(statistics, "snr_db"));
    for (size_t i = 0; i < json_array_size(directions); i++) {
        const json_t *d = json_array_get(directions, i);
        fprintf(out, "  |  %s>%s %8.3f Mbit/s, loss %5.1f%%, %5.0f retries%s", bl_string(d, "from"),
                bl_string(d, "to"), bl_number(d, "goodput_mbit_per_s"),
                100 * fmax(bl_number(d, "loss"), 0), bl_number(d, "retries"),
                json_is_true(json_object_get(d, "keeps_up")) ? "" : " (CPU-limited)");
        if (bl_number(d, "streams") > 0)
            fprintf(out, ", MCS %2.0f x %.0f", bl_number(d, "mcs"), bl_number(d, "streams"));
        if (bl_number(d, "refused") > 0 && bl_number(d, "delivered") == 0)
            fprintf(out, " (%s is down)", bl_string(d, "to"));
    }
    fputc('\n', out);
}
