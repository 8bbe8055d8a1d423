#include "network/single_link.h"

#include "base/log.h"
#include "curves/curve_set.h"
#include "network/setup.h"
#include "options/values.h"

#include <math.h>

enum { SENDER, LISTENER };

static const bl_flag snr_flags[] = {
    {.name = "snr",
     .value = "DB",
     .help = "at each receive antenna, over the whole sample rate and before --gain (default: no "
             "noise)"},
    {.name = "signal-power",
     .value = "P",
     .help = "what --snr takes for the mean |x|^2, summed over the transmit antennas (default 1)"},
};
const bl_flag_table bl_snr_flags = BL_FLAG_TABLE("The noise, without a scenario", snr_flags);

static bool check_flags(const bl_settings *flags, bl_error *error)
{
    static const char *const of_a_scenario[] = {"power",      "measure-power", "wait",
                                                "reciprocal", "connect",       "key"};
    static const char *const sides[] = {"input", "output"};
    for (size_t i = 0; i < BL_COUNT(sides); i++)
        if (!bl_settings_find(flags, sides[i]))
            return bl_fail(
                error, "fade needs --%s, with a file or an address for each antenna, or a scenario",
                sides[i]);
    for (size_t i = 0; i < BL_COUNT(of_a_scenario); i++)
        if (bl_settings_find(flags, of_a_scenario[i]))
            return bl_fail(error, "--%s needs a scenario", of_a_scenario[i]);
    return true;
}

static bool add_radio(bl_network *network, const char *name, const bl_settings *flags,
                      const char *other_side, bl_error *error)
{
    bl_settings own = {0};
    bool ok = bl_settings_overlay(&own, flags, error);
    bl_settings_drop(&own, other_side);
    network->radios[network->air.radio_count].is_waited_for = true;
    ok = ok && bl_network_add_radio(network, name, &own, NULL, error);
    bl_settings_free(&own);
    return ok;
}

static bool check_rate(const bl_network *network, const bl_settings *flags, bl_error *error)
{
    static const char *const need_it[] = {"doppler",    "speed",     "paths", "profile",
                                          "tap-delays", "bandwidth", "delay", "frequency-shift",
                                          "trace",      "control"};
    for (size_t i = 0; i < BL_COUNT(need_it); i++)
        if (!network->knows_rate && bl_settings_find(flags, need_it[i]))
            return bl_fail(error, "--%s needs --sample-rate", need_it[i]);
    return true;
}

static bool read_snr(bl_single_link *single, bl_control *noise, const bl_settings *flags,
                     bl_error *error)
{
    *single = (bl_single_link){.snr_db = NAN, .signal_power = 1};
    if (!bl_settings_real(flags, "snr", "dB", BL_LEAST_DB, BL_MOST_DB, &single->snr_db, error) ||
        !bl_settings_real(flags, "signal-power", "", 1e-20, 1e20, &single->signal_power, error))
        return false;
    if (isnan(single->snr_db))
        return true;
    if (isfinite(noise->value))
        return bl_fail(error, "give either --snr or a noise-power, not both");
    noise->value = 10 * log10(single->signal_power) - single->snr_db;
    return true;
}

bool bl_single_link_read(bl_single_link *single, bl_network *network, const bl_settings *flags,
                         bl_error *error)
{
    uint64_t seed;
    if (!check_flags(flags, error) || !bl_network_reserve(network, 1, error) ||
        !add_radio(network, "input", flags, "output", error) ||
        !add_radio(network, "output", flags, "input", error) ||
        !bl_network_read_clock(network, flags, error) || !check_rate(network, flags, error) ||
        !bl_network_read_seed(flags, &seed, error))
        return false;
    const bl_link_ends ends = {.from = SENDER, .to = LISTENER, .key = bl_philox_key(seed, 0)};
    bl_control *noise = &network->air.radios[LISTENER].noise_power;
    network->guesses_vectors = true;
    if (!bl_network_add_link(network, ends, flags, NULL, error) ||
        !bl_network_read_levels(network, LISTENER, flags, NULL, ends.key, error) ||
        !read_snr(single, noise, flags, error) ||
        !bl_network_read_longest_delay(network, flags, error))
        return false;
    const bool draws =
        isfinite(noise->value) || network->air.links->channel.model.fading != BL_AWGN;
    if (draws && bl_antennas_have_sockets(&network->radios[SENDER].inputs) &&
        !bl_settings_find(flags, "seed"))
        bl_log(
            "note: the seed is 1. Give the fade of the way back another --seed, or both directions "
            "get the same fading and noise");
    return true;
}

/* The mean over the active samples, or NaN before the first. */
static double measured_power(const bl_network *network)
{
    const bl_air_radio *sender = &network->air.radios[SENDER];
    return sender->active_samples ? sender->energy / (double)sender->active_samples : NAN;
}

void bl_single_link_check_power(bl_single_link *single, const bl_network *network, bool has_ended)
{
    const double tolerated_db = 1.5;
    enum { ENOUGH_TO_JUDGE = 1 << 20 };
    const bool may_judge =
        has_ended || network->air.radios[SENDER].active_samples >= ENOUGH_TO_JUDGE;
    const double power = measured_power(network),
                 excess_db = 10 * log10(power / single->signal_power);
    if (isnan(single->snr_db) || single->has_warned || !may_judge ||
        !(fabs(excess_db) > tolerated_db))
        return;
    single->has_warned = true;
    bl_log("warning: the inputs' power, over all antennas, is %.3g and not %.3g, so the SNR is "
           "%.1f dB %s than stated; give --signal-power %.3g",
           power, single->signal_power, fabs(excess_db), excess_db > 0 ? "higher" : "lower", power);
}

json_t *bl_single_link_summary(const bl_single_link *single, const bl_network *network,
                               double seconds)
{
    const bl_air *air = &network->air;
    const bl_air_radio *sender = &air->radios[SENDER], *listener = &air->radios[LISTENER];
    const double power = measured_power(network), gain = air->links->energy / sender->energy;
    const bool is_as_stated = !isnan(single->snr_db) && !listener->noise_power.trace.count;
    const double noise = is_as_stated ? single->signal_power / pow(10, single->snr_db / 10)
                                      : listener->noise_energy / fmax((double)air->samples, 1);
    const bl_sample_faults faults = bl_network_faults(network);
    bl_delay_line line;
    bl_fader_delay_line(&air->links->channel, &line);
    json_t *summary = json_pack(
        "{sI sI so? sf so? so? sf si sf}", "samples", (json_int_t)air->samples, "active_samples",
        (json_int_t)sender->active_samples, "measured_power", json_real(power), "signal_power",
        single->signal_power, "snr_db", json_real(single->snr_db), "measured_snr_db",
        json_real(10 * log10(power / noise)), "noise_variance", noise, "delay_samples",
        line.lateness, "seconds", seconds);
    json_object_update_new(summary, json_pack("{so? so? sI sI}", "channel_gain_db",
                                              json_real(10 * log10(gain)), "output_snr_db",
                                              json_real(10 * log10(gain * power / noise)),
                                              "zeroed_samples", (json_int_t)faults.zeroed,
                                              "clipped_samples", (json_int_t)faults.clipped));
    return summary;
}

static bool writes_integers(const bl_antennas *outputs)
{
    for (int a = 0; a < outputs->count; a++)
        if (outputs->ports[a].format.kind != BL_FLOAT_PARTS)
            return true;
    return false;
}

static void write_levels(const bl_air_link *link, const json_t *summary, FILE *out)
{
    const bool moves =
        link->controls[BL_DOPPLER].value > 0 || link->controls[BL_DOPPLER].trace.count;
    fprintf(out, "Measured power, without the gaps: %.4g\n", bl_number(summary, "measured_power"));
    fprintf(out, "The channel's gain, to the mean receive antenna: %+.2f dB%s\n",
            bl_number(summary, "channel_gain_db"),
            moves || !bl_channel_fades(&link->channel.model)
                ? ""
                : ", from one draw that never changes");
    if (!(bl_number(summary, "noise_variance") > 0))
        return;
    fprintf(out, "SNR: %.2f dB came out", bl_number(summary, "output_snr_db"));
    if (json_is_number(json_object_get(summary, "snr_db")))
        fprintf(out, "; it is %.2f dB as stated, and %.2f dB at the measured power",
                bl_number(summary, "snr_db"), bl_number(summary, "measured_snr_db"));
    fputc('\n', out);
}

void bl_single_link_write(const bl_network *network, const json_t *summary, FILE *out)
{
    fprintf(out, "%.0f samples of each antenna, at %.3g Msample/s\n", bl_number(summary, "samples"),
            bl_number(summary, "samples") / bl_number(summary, "seconds") / 1e6);
    if (bl_number(summary, "active_samples") > 0)
        write_levels(network->air.links, summary, out);
    if (!(bl_number(summary, "noise_variance") > 0))
        fputs("No noise was added, since --snr was not given\n", out);
    if (bl_number(summary, "zeroed_samples") > 0)
        fprintf(out, "%.0f samples of the inputs were no numbers, and were zeroed\n",
                bl_number(summary, "zeroed_samples"));
    if (writes_integers(&network->radios[LISTENER].outputs))
        fprintf(out, "%.0f samples of the outputs were clipped\n",
                bl_number(summary, "clipped_samples"));
    if (bl_number(summary, "delay_samples") > 0)
        fprintf(out, "Interpolation delays all paths by %.0f samples\n",
                bl_number(summary, "delay_samples"));
}
