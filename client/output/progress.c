#include "output/progress.h"

#include "base/log.h"
#include "base/text.h"
#include "run/summary.h"
#include "run/target.h"

#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

static void append_duration(char *text, size_t size, double seconds)
{
    const double unit = seconds < 120 ? 1 : seconds < 7200 ? 60 : 3600;
    bl_text_append(text, size, "%.0f %s", ceil(seconds / unit),
                   unit == 1    ? "s"
                   : unit == 60 ? "min"
                                : "h");
}

static void describe_search(const bl_result *result, char *text, size_t size)
{
    const bl_target target = bl_result_target(result);
    const bl_point *point = bl_result_point(result, result->step.snr_db);
    snprintf(text, size, "searching at %g dB: %llu frames", result->step.snr_db,
             point ? (unsigned long long)point->tally.frames : 0);
    if (!isnan(target.snr_db))
        bl_text_append(text, size, ", target between %.2f and %.2f dB", target.low, target.high);
}

void bl_describe_progress(const bl_result *result, char *text, size_t size)
{
    if (bl_plan_has_target(&result->config.plan)) {
        describe_search(result, text, size);
        return;
    }
    const bl_progress progress = bl_result_progress(result);
    snprintf(text, size, "done");
    if (progress.current == result->count)
        return;
    const bl_point *point = &result->points[progress.current];
    const bl_figures f = bl_point_figures(&result->config, point);
    snprintf(text, size, "%g dB (%d/%d): ", point->snr_db, progress.current + 1, result->count);
    if (!point->tally.frames) {
        const bool calibrating =
            result->config.link.sampling == BL_IMPORTANCE && !point->has_proposal;
        bl_text_append(text, size, "%s, %.0f s so far", calibrating ? "calibrating" : "0 frames",
                       point->seconds);
        return;
    }
    bl_text_append(text, size, "%llu frames, BER %s%.1e", (unsigned long long)point->tally.frames,
                   f.is_bound ? "< " : "", f.is_bound ? f.ber.high : f.ber.value);
    if (!f.is_bound && !f.dominated && f.ber.high < 2 * f.ber.value)
        bl_text_append(text, size, " +-%.0f%%", 100 * (f.ber.high - f.ber.value) / f.ber.value);
    else if (!f.is_bound)
        bl_text_append(text, size, " (rough)");
    if (f.partial_pass)
        bl_text_append(text, size, " in part of the channel file");
    bl_text_append(text, size, ", %.3g Mbit/s", f.mbit_per_s);
    if (isfinite(progress.seconds_left)) {
        bl_text_append(text, size, ", about ");
        append_duration(text, size, progress.seconds_left);
        bl_text_append(text, size, " left");
    }
}

void bl_meter_start(bl_meter *meter)
{
    *meter = (bl_meter){.started_at = bl_now(), .logged_at = bl_now()};
}

void bl_meter_show(bl_meter *meter, const bl_result *result, int index, int count)
{
    char line[256] = "", progress[200];
    if (count > 1)
        snprintf(line, sizeof line, "curve %d/%d, ", index + 1, count);
    bl_describe_progress(result, progress, sizeof progress);
    bl_text_append(line, sizeof line, "%s", progress);
    struct winsize window = {0};
    const double now = bl_now(), age = now - meter->started_at;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0) {
        fprintf(stderr, "\r%.*s\033[K", window.ws_col ? window.ws_col - 1 : 100, line);
        meter->is_live = true;
    } else if (now - meter->logged_at >= BL_MIN(1 + age / 2, 60)) { /* ever more rarely */
        bl_log("%s", line);
        meter->logged_at = now;
    }
}

void bl_meter_clear(bl_meter *meter)
{
    if (meter->is_live)
        fputs("\r\033[K", stderr);
    meter->is_live = false;
}
