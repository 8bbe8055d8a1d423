#include "network/setup.h"

#include "base/log.h"
#include "base/text.h"
#include "network/channel_options.h"
#include "network/control_trace.h"
#include "network/quantities.h"
#include "options/values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const bl_flag network_flags[] = {
    {.name = "sample-rate",
     .value = "HZ",
     .help = "such as 23.04MHz (default: that of a WAV or SigMF input)"},
    {.name = "samples", .value = "N", .help = "stop after this many samples of each antenna"},
    {.name = "longest-delay",
     .value = "SECONDS",
     .help = "the most that a command may set; each sample of it takes 8 bytes for each input "
             "(default 300ms with --control)"},
};
const bl_flag_table bl_network_flags = BL_FLAG_TABLE("The clock", network_flags);

static const bl_flag radio_flags[] = {
    {.name = "power",
     .value = "P",
     .help = "the radio's mean |x|^2, summed over its antennas, such as 200 or 23dB. Its samples "
             "are scaled to a power of 1"},
    {.name = "measure-power",
     .value = "SECONDS",
     .help = "in its place: measure that over the first so many seconds in which it sends"},
    {.name = "wait",
     .help = "stop the clock while this radio is not there, in place of taking it for silence"},
};
const bl_flag_table bl_radio_flags = BL_FLAG_TABLE("A radio of a scenario", radio_flags);

static const bl_flag two_way_flags[] = {
    {.name = "reciprocal",
     .help = "the way back has the same fading, transposed (default: it fades apart)"},
};
const bl_flag_table bl_two_way_flags = BL_FLAG_TABLE("A link of a scenario", two_way_flags);

static const bl_flag trace_flags[] = {
    {.name = "trace",
     .value = "FILE",
     .help = "a CSV file with the column time, and one for each of those quantities that changes"},
};
const bl_flag_table bl_trace_flags = BL_FLAG_TABLE(NULL, trace_flags);

/* A geostationary satellite needs 280 ms. */
static const double STEERED_DELAY_SECONDS = 0.3;

bool bl_network_reserve(bl_network *network, size_t links, bl_error *error)
{
    network->air.radios = BL_TAKE(&network->arena, BL_MOST_RADIOS, bl_air_radio);
    network->air.links = BL_TAKE(&network->arena, links, bl_air_link);
    return !network->arena.failed || bl_fail(error, "out of memory");
}

bool bl_network_add_radio(bl_network *network, const char *name, const bl_settings *settings,
                          const char *scenario, bl_error *error)
{
    const bl_port_surroundings surroundings = {
        .zmq = network->zmq, .arena = &network->arena, .scenario = scenario};
    if (network->air.radio_count == BL_MOST_RADIOS)
        return bl_fail(error, "there are more than %d radios", BL_MOST_RADIOS);
    bl_radio *radio = &network->radios[network->air.radio_count];
    if (!(radio->name = bl_arena_print(&network->arena, "%s", name)))
        return bl_fail(error, "out of memory");
    if (!bl_antennas_read(&radio->inputs, false, settings, surroundings, error) ||
        !bl_antennas_read(&radio->outputs, true, settings, surroundings, error) ||
        !bl_settings_switch(settings, "wait", &radio->is_waited_for, error))
        return false;
    network->air.radios[network->air.radio_count++] =
        (bl_air_radio){.tx_antennas = radio->inputs.count,
                       .rx_antennas = radio->outputs.count,
                       .power = 1,
                       .noise_power.value = -INFINITY};
    return true;
}

bool bl_network_read_clock(bl_network *network, const bl_settings *settings, bl_error *error)
{
    const double least_rate = 1, most_rate = 1e10, doubtful_rate = 1000;
    const bl_setting *samples = bl_settings_find(settings, "samples");
    network->most_samples = UINT64_MAX;
    if (samples && !bl_parse_count(samples->value, 1, INT64_MAX, &network->most_samples, error))
        return bl_setting_blame(samples, error);

    double recorded = NAN;
    for (int r = 0; r < network->air.radio_count; r++)
        if (!bl_antennas_sample_rate(&network->radios[r].inputs, &recorded, error))
            return false;
    double rate = recorded;
    if (!bl_settings_real(settings, "sample-rate", "Hz", least_rate, most_rate, &rate, error))
        return false;
    if (fabs(rate / recorded - 1) > 1e-6 || rate < least_rate || rate > most_rate)
        return bl_fail(error, "--sample-rate: the inputs' metadata says %g Hz, which %s", recorded,
                       rate == recorded ? "cannot be meant" : "differs; leave the option out");
    if (rate < doubtful_rate)
        bl_log(
            "warning: --sample-rate is in Hz, so a sample lasts %.3g s; %gMHz was probably meant",
            1 / rate, rate);
    network->knows_rate = !isnan(rate);
    network->air.sample_rate = network->knows_rate ? rate : 1;
    return true;
}

/* Leaves the control's value alone if the quantity is not set. */
static bool read_quantity(bl_control *control, bl_quantity quantity, const bl_settings *settings,
                          double sample_rate, bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, bl_quantity_name(quantity));
    double bare;
    if (!setting)
        return true;
    if (!bl_quantity_parse(quantity, setting->value, sample_rate, &control->value, error))
        return bl_setting_blame(setting, error);
    const bool is_in_db = strcmp(bl_quantity_unit(quantity), "dB") == 0;
    if (is_in_db && bl_text_number(setting->value, NULL, &bare) && bare > 0 && bare < 1)
        bl_log_once("warning: %s is in dB; for a ratio of powers of %g, give %.4g dB",
                    setting->origin, bare, 10 * log10(bare));
    return true;
}

/* Moves a trace into its control, unless the quantity has a setting that is as near. */
static bool take_trace(bl_control *control, bl_quantity quantity, bl_trace *trace,
                       const bl_settings *settings, bl_error *error)
{
    const bl_setting *fixed = bl_settings_find(settings, bl_quantity_name(quantity));
    if (fixed && fixed->layer >= bl_settings_find(settings, "trace")->layer)
        return bl_fail(error, "it gives the %s, and so does %s", bl_quantity_name(quantity),
                       fixed->origin);
    *control = (bl_control){.value = bl_trace_at(trace, 0), .trace = *trace};
    *trace = (bl_trace){0};
    return true;
}

/* `controls` has a place for each quantity, which is NULL if it is another's. The one trace of a
 * network from flags serves both its link and its radio. */
static bool read_trace(bl_control *const controls[BL_QUANTITIES], const bl_settings *settings,
                       const char *scenario, double sample_rate, bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, "trace");
    bl_trace traces[BL_QUANTITIES] = {0};
    char path[PATH_MAX];
    if (!setting)
        return true;
    bl_locate_file(setting, scenario, path);
    char *text = bl_file_read_text(path, error);
    bool ok = text && bl_control_traces_parse(traces, text, path, sample_rate, error);
    for (bl_quantity quantity = 0; quantity < BL_QUANTITIES; quantity++) {
        if (ok && traces[quantity].count && controls[quantity])
            ok = take_trace(controls[quantity], quantity, &traces[quantity], settings, error);
        else if (ok && traces[quantity].count && scenario)
            ok = bl_fail(error, "%s belongs in the trace of a %s", bl_quantity_name(quantity),
                         quantity == BL_NOISE_POWER ? "radio" : "link");
        free(traces[quantity].rows);
    }
    free(text);
    return ok || bl_setting_blame(setting, error);
}

static bool read_power(bl_air_radio *radio, const bl_settings *settings, double sample_rate,
                       bl_error *error)
{
    const double least = 1e-20, most = 1e20, longest_seconds = 1e6;
    const bl_setting *power = bl_settings_find(settings, "power");
    const bl_setting *measure = bl_settings_find(settings, "measure-power");
    if (power && measure && power->layer == measure->layer)
        return bl_fail(error, "give either %s or %s, not both", power->origin, measure->origin);
    if (measure && (!power || measure->layer > power->layer)) {
        double seconds = 0;
        if (!bl_settings_real(settings, "measure-power", "s", 1 / sample_rate, longest_seconds,
                              &seconds, error))
            return false;
        radio->samples_to_measure = (uint64_t)llrint(seconds * sample_rate);
        return true;
    }
    if (!power)
        return true;
    double decibels;
    if (!bl_text_number(power->value, NULL, &radio->power))
        radio->power = bl_text_number(power->value, "dB", &decibels) ? pow(10, decibels / 10) : NAN;
    if (radio->power >= least && radio->power <= most)
        return true;
    bl_error_set(error, "expected a power from %g to %g, or one in decibels, such as -23 dB", least,
                 most);
    return bl_setting_blame(power, error);
}

bool bl_network_read_levels(bl_network *network, int radio, const bl_settings *settings,
                            const char *scenario, uint64_t key, bl_error *error)
{
    bl_air_radio *r = &network->air.radios[radio];
    bl_control *const controls[BL_QUANTITIES] = {[BL_NOISE_POWER] = &r->noise_power};
    const double rate = network->air.sample_rate;
    r->noise_key = key;
    return read_power(r, settings, rate, error) &&
           read_quantity(&r->noise_power, BL_NOISE_POWER, settings, rate, error) &&
           read_trace(controls, settings, scenario, rate, error);
}

static void note_rounded_delay(const bl_air_link *link, const bl_settings *settings)
{
    const bl_setting *setting = bl_settings_find(settings, "delay");
    const double asked = link->controls[BL_DELAY].value * link->channel.sample_rate;
    if (setting && fabs(bl_delay_applied(asked) - asked) > 0.01)
        bl_log_once("note: %s is %.2f samples, and is rounded to %.0f; below %d samples, only "
                    "tap-delays places a path between two",
                    setting->origin, asked, bl_delay_applied(asked), BL_DELAY_REACH - 1);
}

static bool read_link_controls(bl_air_link *link, const bl_settings *settings, const char *scenario,
                               bl_error *error)
{
    const double rate = link->channel.sample_rate;
    bl_control *controls[BL_QUANTITIES] = {0}, *doppler = &link->controls[BL_DOPPLER];
    for (bl_quantity quantity = 0; quantity < BL_LINK_QUANTITIES; quantity++) {
        controls[quantity] = &link->controls[quantity];
        if (quantity != BL_DOPPLER &&
            !read_quantity(controls[quantity], quantity, settings, rate, error))
            return false;
    }
    doppler->value = link->channel.model.doppler; /* which may have come from a speed */
    if (!read_trace(controls, settings, scenario, rate, error))
        return false;
    if (doppler->trace.count && !bl_quantity_check_link(BL_DOPPLER, link, error))
        return bl_blame_either(settings, "trace", "trace", error);
    link->channel.model.doppler = bl_control_largest(doppler);
    note_rounded_delay(link, settings);
    return true;
}

bool bl_network_add_link(bl_network *network, bl_link_ends ends, const bl_settings *settings,
                         const char *scenario, bl_error *error)
{
    bl_air *air = &network->air;
    const int sending = air->radios[ends.from].tx_antennas,
              hearing = air->radios[ends.to].rx_antennas;
    bl_air_link *link = &air->links[air->link_count++];
    link->from = ends.from;
    link->to = ends.to;
    link->channel = (bl_fader_spec){
        .sample_rate = air->sample_rate, .key = ends.key, .is_reversed = ends.is_way_back};
    return bl_fader_spec_read(&link->channel, settings, &(bl_files){.scenario = scenario},
                              ends.is_way_back ? hearing : sending,
                              ends.is_way_back ? sending : hearing, error) &&
           read_link_controls(link, settings, scenario, error);
}

bool bl_network_read_longest_delay(bl_network *network, const bl_settings *settings,
                                   bl_error *error)
{
    bl_air *air = &network->air;
    const bl_setting *stated = bl_settings_find(settings, "longest-delay");
    air->longest_delay = bl_settings_find(settings, "control") ? STEERED_DELAY_SECONDS : 0;
    if (stated &&
        !bl_quantity_parse(BL_DELAY, stated->value, air->sample_rate, &air->longest_delay, error))
        return bl_setting_blame(stated, error);
    for (int i = 0; i < air->link_count; i++)
        air->longest_delay =
            fmax(air->longest_delay, bl_control_largest(&air->links[i].controls[BL_DELAY]));
    return true;
}

bool bl_network_read_seed(const bl_settings *settings, uint64_t *seed, bl_error *error)
{
    const bl_setting *setting = bl_settings_find(settings, "seed");
    *seed = 1;
    return !setting || bl_parse_count(setting->value, 0, UINT64_MAX, seed, error) ||
           bl_setting_blame(setting, error);
}
