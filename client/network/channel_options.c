#include "network/channel_options.h"

#include "base/log.h"
#include "base/text.h"
#include "input/path_settings.h"
#include "options/config.h"
#include "options/reader.h"
#include "options/table.h"
#include "options/values.h"
#include "run/warnings.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const bl_flag flags[] = {
    {.name = "bandwidth",
     .value = "HZ",
     .help = "of the signal; paths between samples are exact within it (default: 85% of the sample "
             "rate)"},
    {.name = "antennas",
     .value = "NtxNr",
     .help = "must match the numbers of inputs and outputs, which is the default"},
    {.name = "channel",
     .value = "NAME",
     .help = "rayleigh (the default), rician, or awgn for H = I"},
    {.name = "k-factor",
     .value = "DB",
     .help = "for rician: the line of sight's power over the scattered power"},
    {.name = "correlation",
     .value = "NAME",
     .help = "3GPP's antenna correlation: low, medium, medium-a or high"},
    {.name = "base-station",
     .value = "SIDE",
     .help = "the side that is the base station for that: rx (the default) or tx"},
    {.name = "tx-correlation",
     .value = "RHO",
     .help = "correlation of neighbouring transmit antennas, 0 to 1"},
    {.name = "rx-correlation", .value = "RHO", .help = "the same at the receiver"},
    {.name = "profile",
     .value = "NAME",
     .help = "a standard's paths: tdl-a to tdl-e, cdl-a to cdl-e, tdla30, tdlb100, tdlc300, epa, "
             "eva, etu, tgn-b, "
             "tgn-d or "
             "tgn-e"},
    {.name = "delay-spread",
     .value = "SECONDS",
     .help = "for the TDLs and CDLs with a letter: the RMS delay spread, such as 100ns"},
    {.name = "taps",
     .value = "DB,...",
     .help = "the powers of paths one sample apart, such as 0,-3,-6"},
    {.name = "tap-delays",
     .value = "SECONDS,...",
     .help = "places those paths freely, such as 0,30ns,110ns"},
    {.name = "speed",
     .value = "SPEED",
     .help = "in place of --doppler: the receiver's, such as 30km/h"},
    {.name = "carrier", .value = "HZ", .help = "the carrier's frequency for that, such as 3.5GHz"},
    {.name = "tx-array",
     .value = "ROWSxCOLUMNS",
     .help = "for a CDL: the transmitter's array, such as 2x4 or 2x4x2 (default: one row)"},
    {.name = "rx-array", .value = "ROWSxCOLUMNS", .help = "the same at the receiver"},
    {.name = "tx-spacing",
     .value = "ACROSS[,UP]",
     .help = "of that array, in wavelengths (default 0.5)"},
    {.name = "rx-spacing", .value = "ACROSS[,UP]", .help = "the same at the receiver"},
    {.name = "tx-element",
     .value = "NAME",
     .help = "of that array: isotropic (the default) or sector"},
    {.name = "rx-element", .value = "NAME", .help = "the same at the receiver"},
    {.name = "motion-direction",
     .value = "AZIMUTH[,ZENITH]",
     .help = "for a CDL: where the receiver is heading, in degrees (default 0,90)"},
    {.name = "paths",
     .value = "FILE",
     .help = "in place of a model, the gains a and the delays tau of a .npz or .mat file"},
    {.name = "snapshot-interval",
     .value = "SECONDS",
     .help = "the time between that file's snapshots, if it has several"},
    {.name = "channel-axes",
     .value = "NAME,...",
     .help = "what each axis of those gains is, such as snapshots,rx,tx,paths"},
    {.name = "channel-normalize", .help = "scale those gains to a mean of 0 dB"},
    {.name = "seed", .value = "N", .help = "chooses the fading and the noise (default 1)"},
};
const bl_flag_table bl_fader_flags = BL_FLAG_TABLE("The channel", flags);

/* The share of the sample rate that a signal is taken to fill. That covers LTE, NR and Wi-Fi at
 * their usual rates, and leaves enough guard band for short interpolators. */
static const double DEFAULT_BAND = 0.85;

static bool read_band(bl_fader_spec *spec, const bl_settings *settings, bl_error *error)
{
    const double rate = spec->sample_rate;
    double bandwidth = NAN;
    if (!bl_settings_real(settings, "bandwidth", "Hz", rate / 100, rate, &bandwidth, error))
        return false;
    spec->band = isnan(bandwidth) ? DEFAULT_BAND : bandwidth / rate;
    return true;
}

static bool check_paths(const bl_path_file *file, const bl_channel_model *model,
                        const bl_settings *settings, bl_error *error)
{
    if (!file->snapshots) {
        static const char *const of_a_file[] = {"channel-axes", "channel-normalize"};
        for (size_t i = 0; i < BL_COUNT(of_a_file); i++)
            if (bl_settings_find(settings, of_a_file[i]))
                return bl_fail(error, "--%s needs --paths", of_a_file[i]);
        return true;
    }
    if (model->recorded_count > 1 && !bl_channel_is_timed(model))
        bl_error_set(error, "it has %zu snapshots, so it needs --snapshot-interval",
                     model->recorded_count);
    else if (model->doppler > 0 && !bl_channel_is_timed(model))
        bl_error_set(error, "paths move only with --snapshot-interval; leave out --doppler");
    else
        return true;
    return bl_blame_either(settings, "paths", "paths", error);
}

/* A link that is awgn or a file of paths takes none of the fading that a scenario shares. */
static void drop_overridden_fading(bl_settings *settings)
{
    const bl_setting *channel = bl_settings_find(settings, "channel");
    const bl_setting *paths = bl_settings_find(settings, "paths");
    const bl_setting *fixed = paths                                                  ? paths
                              : channel && bl_text_same_word(channel->value, "awgn") ? channel
                                                                                     : NULL;
    const int layer = fixed ? fixed->layer : BL_SHARED_LAYER;
    for (int i = settings->count - 1; i >= 0; i--) {
        const char *name = settings->items[i].flag->name;
        const bl_option *option = bl_option_named(name);
        const bool is_of_fading =
            option && option->is_of_channel && strcmp(name, "snapshot-interval") != 0;
        if (is_of_fading && settings->items[i].layer < layer)
            bl_settings_drop(settings, name);
    }
}

/* The antennas are those of the ports, unless the user states them or a file of paths has its own.
 */
static bool read_model(bl_fader_spec *spec, const bl_settings *settings, const bl_files *files,
                       const char *antennas, bl_error *error)
{
    bl_settings all = {0};
    bl_path_file file = {0};
    uint64_t seed; /* the caller makes the key */
    bool ok = bl_settings_overlay(&all, settings, error);
    drop_overridden_fading(&all);
    const bool has_antennas = bl_settings_find(&all, "paths") || bl_settings_find(&all, "antennas");
    ok = ok && (has_antennas || bl_config_setting(&all, "antennas", antennas, error)) &&
         bl_read_paths(&file, &all, files, error) &&
         bl_channel_from_settings(&spec->model, &seed, &all, spec->sample_rate, error) &&
         (!file.snapshots || bl_path_file_check_antennas(&file, &spec->model, error)) &&
         check_paths(&file, &spec->model, settings, error);
    spec->recording = file.snapshots;
    bl_settings_free(&all);
    if (isnan(spec->model.doppler))
        spec->model.doppler = 0;
    return ok;
}

static bool check_doppler(const bl_fader_spec *spec, bl_error *error)
{
    if (spec->model.doppler > 0 && spec->model.fading == BL_AWGN)
        return bl_fail(error, "--doppler needs a rayleigh or rician channel, not awgn");
    return spec->model.doppler <= spec->sample_rate / 4 ||
           bl_fail(error,
                   "--doppler is over a quarter of the sample rate, %g Hz; a rate with no unit is "
                   "in Hz, so "
                   "write 23.04MHz",
                   spec->sample_rate);
}

static void warn_about_recording(const bl_fader_spec *spec)
{
    bl_config config = {.link.channel = spec->model};
    bl_recording_examine(&spec->model, spec->recording, &config.recording);
    json_t *warnings = bl_recording_warnings(&config);
    for (size_t i = 0; i < json_array_size(warnings); i++)
        bl_log_once("warning: %s", json_string_value(json_array_get(warnings, i)));
    json_decref(warnings);
}

static void warn(const bl_fader_spec *spec)
{
    bl_delay_line line;
    bl_fader_delay_line(spec, &line);
    if (10 * log10(line.error) > BL_TOLERATED_PATH_ERROR_DB)
        bl_log_once("warning: paths between samples are interpolated only to %.0f dB at the band's "
                    "edge; a lower "
                    "--bandwidth makes that better",
                    10 * log10(line.error));
    if (spec->recording)
        warn_about_recording(spec);
    else if (bl_taps_look_linear(&spec->model.multipath))
        bl_log_once(
            "warning: --taps is in dB, so these paths are almost equally strong; for half the "
            "power give -3");
}

bool bl_fader_spec_read(bl_fader_spec *spec, const bl_settings *settings, const bl_files *files,
                        int tx_antennas, int rx_antennas, bl_error *error)
{
    const bl_channel_model *model = &spec->model;
    char antennas[24];
    snprintf(antennas, sizeof antennas, "%dx%d", tx_antennas, rx_antennas);
    if (!read_band(spec, settings, error) || !read_model(spec, settings, files, antennas, error) ||
        !check_doppler(spec, error))
        return false;
    if (model->tx_antennas != tx_antennas || model->rx_antennas != rx_antennas)
        return bl_fail(
            error,
            "a channel of %dx%d antennas needs an --input and an --output for each antenna, and "
            "there are %d and %d",
            model->tx_antennas, model->rx_antennas, tx_antennas, rx_antennas);
    warn(spec);
    return true;
}
