#include "network/report.h"

#include "base/log.h"
#include "curves/curve_set.h"

#include <math.h>

/* A radio that has held the clock for less of the time than this is not named. */
static const double LEAST_HELD_SHARE = 0.1;

typedef struct {
    double energy;
    uint64_t active_samples;
} signal_sums;

struct bl_network_mark {
    double wall_seconds;
    uint64_t samples;
    struct {
        signal_sums sent;
        double noise_energy, held_seconds;
    } radios[BL_MOST_RADIOS];
    signal_sums links[];
};

bl_network_mark *bl_network_mark_take(bl_network *network)
{
    const size_t size =
        sizeof(bl_network_mark) + (size_t)network->air.link_count * sizeof(signal_sums);
    bl_network_mark *mark = bl_arena_take(&network->arena, 1, size);
    if (mark)
        bl_network_mark_move(mark, network);
    return mark;
}

void bl_network_mark_move(bl_network_mark *mark, const bl_network *network)
{
    const bl_air *air = &network->air;
    mark->wall_seconds = bl_now();
    mark->samples = air->samples;
    for (int r = 0; r < air->radio_count; r++) {
        const bl_air_radio *radio = &air->radios[r];
        mark->radios[r].sent =
            (signal_sums){.energy = radio->energy, .active_samples = radio->active_samples};
        mark->radios[r].noise_energy = radio->noise_energy;
        mark->radios[r].held_seconds = network->radios[r].held_seconds;
    }
    for (int i = 0; i < air->link_count; i++)
        mark->links[i] = (signal_sums){.energy = air->links[i].energy,
                                       .active_samples = air->links[i].active_samples};
}

/* The mean over the active samples since then, or NaN if there were none. */
static double power_since(signal_sums then, double energy, uint64_t active_samples)
{
    return (energy - then.energy) / (double)(active_samples - then.active_samples);
}

static double held_share(const bl_network *network, int radio, const bl_network_mark *since)
{
    const double held = network->radios[radio].held_seconds - since->radios[radio].held_seconds;
    return held > 0 ? fmin(held / (bl_now() - since->wall_seconds), 1) : 0;
}

static json_t *describe_radio(const bl_network *network, int r, const bl_network_mark *since)
{
    const bl_radio *radio = &network->radios[r];
    const bl_air_radio *on_air = &network->air.radios[r];
    const double power = power_since(since->radios[r].sent, on_air->energy, on_air->active_samples);
    return json_pack("{ss sb so? so? sf so? sf}", "name", radio->name, "present", radio->is_present,
                     "offset", radio->is_present ? json_integer((json_int_t)radio->offset) : NULL,
                     "measured_power", json_real(power), "power", on_air->power, "noise_power_db",
                     json_real(on_air->noise_power.value), "held_share",
                     held_share(network, r, since));
}

static json_t *describe_link(const bl_network *network, int index, const bl_network_mark *since)
{
    const bl_air *air = &network->air;
    const bl_air_link *link = &air->links[index];
    const double power = power_since(since->links[index], link->energy, link->active_samples);
    const double noise =
        (air->radios[link->to].noise_energy - since->radios[link->to].noise_energy) /
        (double)(air->samples - since->samples);
    const double delay = bl_delay_applied(link->controls[BL_DELAY].value * air->sample_rate);
    return json_pack("{ss ss sf sf si sf sf so? so?}", "from", network->radios[link->from].name,
                     "to", network->radios[link->to].name, "gain_db", link->controls[BL_GAIN].value,
                     "delay_seconds", delay / air->sample_rate, "filter_delay_samples",
                     bl_fader_lateness(link->fader), "frequency_shift_hz",
                     link->controls[BL_FREQUENCY_SHIFT].value, "doppler_hz",
                     link->controls[BL_DOPPLER].value, "power_db", json_real(10 * log10(power)),
                     "snr_db", json_real(10 * log10(power / noise)));
}

json_t *bl_network_report(const bl_network *network, const bl_network_mark *since)
{
    const bl_air *air = &network->air;
    json_t *radios = json_array(), *links = json_array();
    const char *holder = NULL;
    double most_held = LEAST_HELD_SHARE;
    for (int r = 0; r < air->radio_count; r++) {
        json_array_append_new(radios, describe_radio(network, r, since));
        const double held = held_share(network, r, since);
        if (held > most_held) {
            most_held = held;
            holder = network->radios[r].name;
        }
    }
    for (int i = 0; i < air->link_count; i++)
        json_array_append_new(links, describe_link(network, i, since));
    const double emulated_seconds = (double)(air->samples - since->samples) / air->sample_rate;
    return json_pack("{sf sI so? ss? so so}", "seconds", (double)air->samples / air->sample_rate,
                     "samples", (json_int_t)air->samples, "speed",
                     json_real(emulated_seconds / (bl_now() - since->wall_seconds)), "holder",
                     holder, "radios", radios, "links", links);
}

static void write_link(const json_t *link, FILE *out)
{
    char name[80];
    snprintf(name, sizeof name, "%s to %s:", bl_string(link, "from"), bl_string(link, "to"));
    fprintf(out, "  %-22s", name);
    if (!json_is_number(json_object_get(link, "power_db")))
        fprintf(out, " %-31s", "silent");
    else if (!json_is_number(json_object_get(link, "snr_db")))
        fprintf(out, " power %6.1f dB, %-14s", bl_number(link, "power_db"), "no noise");
    else
        fprintf(out, " power %6.1f dB, SNR %5.1f dB  ", bl_number(link, "power_db"),
                bl_number(link, "snr_db"));
    fprintf(out, "gain %.4g dB, delay %.6g us", bl_number(link, "gain_db"),
            1e6 * bl_number(link, "delay_seconds"));
    if (bl_number(link, "filter_delay_samples") > 0)
        fprintf(out, " + %.0f samples", bl_number(link, "filter_delay_samples"));
    fprintf(out, ", shift %.6g Hz, Doppler %.4g Hz\n", bl_number(link, "frequency_shift_hz"),
            bl_number(link, "doppler_hz"));
}

void bl_network_report_write(const json_t *report, FILE *out)
{
    const json_t *radios = json_object_get(report, "radios"),
                 *links = json_object_get(report, "links");
    const char *holder = json_string_value(json_object_get(report, "holder"));
    fprintf(out, "%s%.3f s, at %.3g times real time",
            json_is_true(json_object_get(report, "final")) ? "In all: " : "",
            bl_number(report, "seconds"), bl_number(report, "speed"));
    if (holder)
        fprintf(out, "; %s holds the clock", holder);
    for (size_t i = 0; i < json_array_size(radios); i++) {
        const json_t *radio = json_array_get(radios, i);
        if (!json_is_true(json_object_get(radio, "present")))
            fprintf(out, "; %s is not there", bl_string(radio, "name"));
        else if (json_is_number(json_object_get(radio, "measured_power")))
            fprintf(out, "; %s sends %.4g", bl_string(radio, "name"),
                    bl_number(radio, "measured_power"));
    }
    fputc('\n', out);
    for (size_t i = 0; i < json_array_size(links); i++)
        write_link(json_array_get(links, i), out);
}
