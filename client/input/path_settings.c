#include "input/path_settings.h"

#include "base/log.h"
#include "base/text.h"
#include "channel/recording.h"
#include "options/arguments.h"
#include "options/table.h"

#include <math.h>
#include <stdlib.h>
#include <zlib.h>

static bool put_list(bl_settings *settings, const char *name, const double *values, int count,
                     const char *format, bl_error *error)
{
    char text[24 * BL_MAX_PATHS] = "", number[24];
    for (int i = 0; i < count; i++) {
        strfromd(number, sizeof number, format, values[i]);
        bl_text_append(text, sizeof text, "%s%s", i ? "," : "", number);
    }
    return bl_config_setting(settings, name, text, error);
}

/* Over a short time t, Jakes's fading changes by 2 (1 - J0(2 pi f t)), or about 2 (pi f t)^2. */
static bool put_doppler(const bl_path_file *file, bl_settings *settings, bl_error *error)
{
    const double least_hertz = 1e-3, most_hertz = 1e6;
    const bl_option *option = bl_option_named("snapshot-interval");
    double interval = NAN;
    if (!bl_settings_real(settings, option->flag.name, option->unit, option->least, option->most,
                          &interval, error))
        return false;
    if (isnan(interval) || bl_settings_find(settings, "doppler") ||
        bl_settings_find(settings, "speed"))
        return true;
    const double shift =
        sqrt(bl_recording_change(&file->model, file->snapshots) / 2) / (M_PI * interval);
    char text[24];
    snprintf(text, sizeof text, "%.3g", fmin(fmax(shift, least_hertz), most_hertz));
    bl_log_once("note: the paths change as fast as fading with a Doppler shift of %s Hz, which a "
                "receiver then assumes; --doppler states another",
                text);
    return bl_config_setting(settings, "doppler", text, error);
}

bool bl_path_file_describe(const bl_path_file *file, bl_settings *settings, bl_error *error)
{
    const bl_channel_model *model = &file->model;
    const bl_multipath *profile = &model->multipath;
    const size_t bytes =
        model->recorded_count * bl_recorded_entries(model) * sizeof *file->snapshots;
    char digest[48], layout[32], antennas[32];
    snprintf(digest, sizeof digest, "%zu:%lu", model->recorded_count,
             crc32_z(0, (const Bytef *)file->snapshots, bytes));
    snprintf(layout, sizeof layout, "%d:%d", model->recorded_paths, model->recorded_delays);
    snprintf(antennas, sizeof antennas, "%dx%d", model->tx_antennas, model->rx_antennas);
    return bl_config_setting(settings, "channel-digest", digest, error) &&
           bl_config_setting(settings, "path-layout", layout, error) &&
           put_list(settings, "path-powers", profile->powers_db, profile->taps, "%.2f", error) &&
           put_list(settings, "path-delays", profile->seconds, profile->taps, "%.8g", error) &&
           (bl_settings_find(settings, "antennas") ||
            bl_config_setting(settings, "antennas", antennas, error)) &&
           put_doppler(file, settings, error);
}

bool bl_path_file_check_antennas(const bl_path_file *file, const bl_channel_model *model,
                                 bl_error *error)
{
    const bl_channel_model *own = &file->model;
    return (own->tx_antennas == model->tx_antennas && own->rx_antennas == model->rx_antennas) ||
           bl_fail(error, "its paths go from %d to %d antennas, but the link is %dx%d",
                   own->tx_antennas, own->rx_antennas, model->tx_antennas, model->rx_antennas);
}
