#include "radio/channel_options.h"

#include "base/log.h"
#include "options/config.h"
#include "options/reader.h"
#include "options/table.h"
#include "options/values.h"
#include "run/warnings.h"

#include <math.h>
#include <string.h>

static const bl_flag flags[] = {
    {.name = "sample-rate",
     .value = "HZ",
     .help = "such as 23.04MHz (default: that of a WAV or SigMF input)"},
    {.name = "bandwidth",
     .value = "HZ",
     .help = "of the signal; paths between samples are exact within it (default: 85% of the sample "
             "rate)"},
    {.name = "snr",
     .value = "DB",
     .help = "at each receive antenna, over the whole sample rate (default: no noise)"},
    {.name = "signal-power",
     .value = "P",
     .help = "what --snr takes for the mean |x|^2, summed over the transmit antennas (default 1)"},
    {.name = "antennas",
     .value = "NtxNr",
     .help = "must match the numbers of inputs and outputs, which is the default"},
    {.name = "doppler",
     .value = "HZ",
     .help =
         "the largest Doppler shift (default 0, for one draw of the channel that never changes)"},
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
     .help = "a standard's paths: tdl-a to tdl-e, tdla30, tdlb100, tdlc300, epa, eva, etu, tgn-b, "
             "tgn-d or "
             "tgn-e"},
    {.name = "delay-spread",
     .value = "SECONDS",
     .help = "for tdl-a to tdl-e: the RMS delay spread, such as 100ns"},
    {.name = "taps",
     .value = "DB,...",
     .help = "the powers of paths one sample apart, such as 0,-3,-6"},
    {.name = "tap-delays",
     .value = "SECONDS,...",
     .help = "places those paths freely, such as 0,30ns,110ns"},
    {.name = "seed", .value = "N", .help = "chooses the fading and the noise (default 1)"},
};
const bl_flag_table bl_fader_flags = BL_FLAG_TABLE("The channel", flags);

/* The share of the sample rate that a signal is taken to fill. That covers LTE, NR and Wi-Fi at
 * their usual rates, and leaves enough guard band for short interpolators. */
static const double DEFAULT_BAND = 0.85;

static bool read_rate(bl_fader_options *o, const bl_settings *settings, double recorded,
                      bl_error *error)
{
    static const char *const need_it[] = {"doppler", "profile", "tap-delays", "bandwidth"};
    double rate = recorded, bandwidth = NAN;
    if (!bl_settings_real(settings, "sample-rate", "Hz", 1, 1e10, &rate, error))
        return false;
    if (fabs(rate / recorded - 1) > 1e-6 || rate < 1 || rate > 1e10)
        return bl_fail(error, "--sample-rate: the inputs' metadata says %g Hz, which %s", recorded,
                       rate == recorded ? "cannot be meant" : "differs; leave the option out");
    o->knows_rate = !isnan(rate);
    for (size_t i = 0; i < BL_COUNT(need_it); i++)
        if (!o->knows_rate && bl_settings_find(settings, need_it[i]))
            return bl_fail(error, "--%s needs --sample-rate", need_it[i]);
    o->spec.sample_rate = o->knows_rate ? rate : 1;
    if (!bl_settings_real(settings, "bandwidth", "Hz", rate / 100, rate, &bandwidth, error))
        return false;
    o->spec.band = isnan(bandwidth) ? DEFAULT_BAND : bandwidth / rate;
    return true;
}

/* The antennas are those of the ports, unless the user states them. */
static bool read_model(bl_fader_spec *spec, const bl_settings *settings, const char *antennas,
                       bl_error *error)
{
    bl_settings all = {0};
    const bool ok =
        bl_config_setting(&all, "antennas", antennas, error) &&
        bl_settings_overlay(&all, settings, error) &&
        bl_channel_from_settings(&spec->model, &spec->seed, &all, spec->sample_rate, error);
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

static void warn(const bl_fader_spec *spec, bool knows_rate)
{
    bl_delay_line line;
    bl_fader_delay_line(spec, &line);
    if (10 * log10(line.error) > BL_TOLERATED_PATH_ERROR_DB)
        bl_log("warning: paths between samples are interpolated only to %.0f dB at the band's "
               "edge; a lower "
               "--bandwidth makes that better",
               10 * log10(line.error));
    if (bl_taps_look_linear(&spec->model.multipath))
        bl_log("warning: --taps is in dB, so these paths are almost equally strong; for half the "
               "power give -3");
    if (knows_rate && spec->sample_rate < 1000 && line.longest_seconds * spec->sample_rate < 0.01)
        bl_log(
            "warning: --sample-rate is in Hz, so a sample lasts %.3g s; %gMHz was probably meant",
            1 / spec->sample_rate, spec->sample_rate);
}

bool bl_fader_options_read(bl_fader_options *options, const bl_settings *settings, int inputs,
                           int outputs, double recorded_rate, bl_error *error)
{
    bl_fader_options *o = options;
    const bl_channel_model *model = &o->spec.model;
    char antennas[24];
    snprintf(antennas, sizeof antennas, "%dx%d", inputs, outputs);
    *o = (bl_fader_options){.snr_db = NAN, .signal_power = 1};
    if (!read_rate(o, settings, recorded_rate, error) ||
        !read_model(&o->spec, settings, antennas, error) || !check_doppler(&o->spec, error) ||
        !bl_settings_real(settings, "snr", "dB", BL_LEAST_DB, BL_MOST_DB, &o->snr_db, error) ||
        !bl_settings_real(settings, "signal-power", "", 1e-20, 1e20, &o->signal_power, error))
        return false;
    if (model->tx_antennas != inputs || model->rx_antennas != outputs)
        return bl_fail(error,
                       "--antennas %dx%d needs an --input and an --output for each antenna, and "
                       "there are %d and %d",
                       model->tx_antennas, model->rx_antennas, inputs, outputs);
    o->spec.noise_variance = isnan(o->snr_db) ? 0 : o->signal_power / pow(10, o->snr_db / 10);
    warn(&o->spec, o->knows_rate);
    return true;
}
