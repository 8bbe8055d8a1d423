#include "network/network.h"

#include "base/log.h"
#include "base/text.h"
#include "output/sigmf_meta.h"
#include "run/result_json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool list_ports(bl_network *network, bl_error *error)
{
    for (int r = 0; r < network->air.radio_count; r++) {
        bl_radio_port *port;
        for (int i = 0; (port = bl_radio_port_at(&network->radios[r], i)); i++) {
            for (int earlier = 0; earlier < network->port_count; earlier++)
                if (!bl_ports_check_distinct(network->ports[earlier], port, error))
                    return false;
            if (network->port_count == BL_MOST_PORTS)
                return bl_fail(error, "the radios have more than %d inputs and outputs",
                               BL_MOST_PORTS);
            network->ports[network->port_count++] = port;
        }
    }
    return true;
}

/* An output's metadata has the carrier of the first radio that it hears. */
static void describe_outputs(bl_network *network)
{
    const bl_air *air = &network->air;
    for (int r = 0; r < air->radio_count; r++) {
        double frequency = NAN;
        for (const bl_air_link *link = air->links; link < air->links + air->link_count; link++)
            if (link->to == r && isnan(frequency))
                frequency = network->radios[link->from].inputs.ports[0].frequency;
        const bl_antennas *outputs = &network->radios[r].outputs;
        for (int a = 0; a < outputs->count; a++) {
            outputs->ports[a].sample_rate = network->knows_rate ? air->sample_rate : NAN;
            outputs->ports[a].frequency = frequency;
        }
    }
}

bool bl_network_open(bl_network *network, const bl_kernels *kernels, bl_error *error)
{
    if (!list_ports(network, error))
        return false;
    if (!bl_air_start(&network->air, &network->arena, kernels))
        return bl_fail(error,
                       "out of memory, with %g s of each radio's samples kept for --longest-delay",
                       network->air.longest_delay);
    describe_outputs(network);
    for (int i = 0; i < network->port_count; i++)
        if (!network->ports[i]->kind->open(network->ports[i], error))
            return bl_port_blame(network->ports[i], error);
    return true;
}

int bl_network_find_radio(const bl_network *network, const char *name, bl_error *error)
{
    for (int r = 0; r < network->air.radio_count; r++)
        if (strcasecmp(name, network->radios[r].name) == 0)
            return r;
    bl_error_set(error, "there is no radio '%s'; the radios are", name);
    for (int r = 0; r < network->air.radio_count; r++)
        bl_text_append(error->text, sizeof error->text, "%s %s", r ? "," : "",
                       network->radios[r].name);
    return -1;
}

FILE *bl_network_report_stream(const bl_network *network)
{
    for (int i = 0; i < network->port_count; i++) {
        const bl_radio_port *port = network->ports[i];
        if (port->is_output &&
            (strcmp(port->name, "-") == 0 || strcmp(port->name, "/dev/stdout") == 0))
            return stderr;
    }
    return stdout;
}

bl_sample_faults bl_network_faults(const bl_network *network)
{
    bl_sample_faults faults = {0};
    for (int i = 0; i < network->port_count; i++) {
        faults.zeroed += network->ports[i]->zeroed;
        faults.clipped += network->ports[i]->clipped;
    }
    return faults;
}

bool bl_network_check_samples(const bl_network *network, bl_error *error)
{
    for (int i = 0; i < network->port_count; i++) {
        const bl_radio_port *port = network->ports[i];
        if (port->clipped)
            bl_log(
                "warning: %llu samples of %s were clipped at its full scale of 1; scale the inputs "
                "down, or write cf32",
                (unsigned long long)port->clipped, port->name);
        if (port->has_ended && port->zeroed > network->air.samples / 2)
            return bl_fail(error,
                           "most samples of %s are NaN, infinite or huge; if they are not %s, give "
                           "--input-format",
                           port->name, bl_sample_format_name_of(port->format).ours);
    }
    return true;
}

static bool write_metadata(const bl_radio_port *port, const json_t *summary, bl_error *error)
{
    static const char *const keys[][2] = {{"beamlink:snr_db", "snr_db"},
                                          {"beamlink:noise_variance", "noise_variance"},
                                          {"beamlink:delay_samples", "delay_samples"}};
    char path[PATH_MAX];
    bl_sigmf_name(port->name, "meta", path);
    json_t *meta =
        bl_sigmf_describe(bl_sample_format_name_of(port->format).sigmf, port->sample_rate,
                          "One receive antenna of an emulated channel");
    for (size_t i = 0; i < BL_COUNT(keys); i++)
        if (json_is_number(json_object_get(summary, keys[i][1])))
            json_object_set(json_object_get(meta, "global"), keys[i][0],
                            json_object_get(summary, keys[i][1]));
    json_object_set_new(json_array_get(json_object_get(meta, "captures"), 0), "core:frequency",
                        json_real(port->frequency));
    return bl_json_save(meta, path, error);
}

bool bl_network_close(bl_network *network, const json_t *summary, bl_error *error)
{
    bool ok = true;
    for (int i = 0; i < network->port_count; i++) {
        bl_radio_port *port = network->ports[i];
        const bool has_metadata = summary && port->is_output && port->is_sigmf;
        ok &= port->kind->close(port, summary, error) &&
              (!has_metadata || write_metadata(port, summary, error));
        free(port->queue.bytes);
        free(port->bytes.bytes);
    }
    if (zmq_ctx_term(network->zmq) != 0)
        ok = bl_fail(error, "interrupted before a reader had taken the last samples");
    return ok;
}

void bl_network_free(bl_network *network)
{
    bl_air_free_traces(&network->air);
    for (int i = 0; i < network->air.link_count; i++)
        free((void *)network->air.links[i].channel.recording);
    bl_arena_release(&network->arena);
}
