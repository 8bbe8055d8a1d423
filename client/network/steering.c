#include "network/steering.h"

#include "base/log.h"
#include "base/text.h"
#include "input/files.h"
#include "net/report.h"
#include "net/socket.h"
#include "network/quantities.h"
#include "network/target.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { COMMANDS, KEY_CHECKS };

static const bl_flag flags[] = {
    {.name = "control",
     .value = "HOST:PORT",
     .help = "listen here for the commands of `beamlink steer`, such as 127.0.0.1:7790"},
    {.name = "keys",
     .value = "DIR",
     .help =
         "encrypt those, and admit only the keys allowed in this directory from `beamlink keygen`"},
};
const bl_flag_table bl_steering_flags = BL_FLAG_TABLE(NULL, flags);

static const bl_flag over_flags[] = {
    {.name = "over",
     .value = "SECONDS",
     .help = "get there along a straight line, in this much emulated time (default: at once)"},
};
const bl_flag_table bl_over_flags = BL_FLAG_TABLE(NULL, over_flags);

static bool read_access(bl_steering *steering, const bl_settings *settings, const char *scenario,
                        bl_error *error)
{
    const bl_setting *keys = bl_settings_find(settings, "keys");
    bl_settings located = {0};
    if (keys)
        bl_locate_file(keys, scenario, steering->keys);
    const bool ok =
        bl_settings_overlay(&located, settings, error) &&
        (!keys ||
         bl_settings_put(&located, keys->flag, steering->keys, keys->origin, keys->layer, error)) &&
        bl_access_read(&steering->access, &located, "control", BL_DEFAULT_CONTROL_PORT, error);
    steering->access.keys = keys ? steering->keys : NULL;
    bl_settings_free(&located);
    return ok;
}

bool bl_steering_open(bl_steering *steering, void *zmq, const bl_settings *settings,
                      const char *scenario, bl_error *error)
{
    const bl_access *access = &steering->access;
    void **sockets = steering->sockets;
    if (!bl_settings_find(settings, "control"))
        return !bl_settings_find(settings, "keys") || bl_fail(error, "--keys needs --control");
    if (!read_access(steering, settings, scenario, error) ||
        (access->keys && !(sockets[KEY_CHECKS] = bl_access_open_key_checks(zmq, error))) ||
        !(sockets[COMMANDS] = bl_socket_bind(zmq, ZMQ_ROUTER, &access->address, BL_CONTROL_PORT,
                                             access->keys ? &access->key : NULL, error)))
        return false;
    char endpoint[sizeof(bl_endpoint)] = "";
    size_t size = sizeof endpoint;
    zmq_getsockopt(sockets[COMMANDS], ZMQ_LAST_ENDPOINT, endpoint, &size);
    bl_log("taking commands%s at %s", access->keys ? " from allowed keys" : "",
           endpoint + strlen("tcp://"));
    return true;
}

typedef struct {
    bl_steering_target target;
    int radios[2];
    double values[BL_QUANTITIES]; /* NaN for those that stay as they are */
    double over_seconds;
} command;

static bool read_values(command *c, const bl_settings *settings, const bl_air *air, bl_error *error)
{
    const double longest_seconds = 1e6;
    bool changes = false;
    for (bl_quantity quantity = 0; quantity < BL_QUANTITIES; quantity++) {
        const bl_setting *setting = bl_settings_find(settings, bl_quantity_name(quantity));
        c->values[quantity] = NAN;
        if (!setting)
            continue;
        if ((quantity < BL_LINK_QUANTITIES) != c->target.is_link)
            return bl_fail(error, "%s belongs to a %s", setting->origin,
                           c->target.is_link ? "radio" : "link");
        if (!bl_quantity_parse(quantity, setting->value, air->sample_rate, &c->values[quantity],
                               error))
            return bl_setting_blame(setting, error);
        changes = true;
    }
    if (c->values[BL_DELAY] > air->longest_delay)
        return bl_fail(error,
                       "this fade keeps %g s of samples; start it with a larger --longest-delay",
                       air->longest_delay);
    return (changes ||
            bl_fail(error, "there is nothing to change; give an option such as --gain")) &&
           bl_settings_real(settings, "over", "s", 0, longest_seconds, &c->over_seconds, error);
}

static bool read_command(command *c, const Beamlink__Steer *steer, const bl_network *network,
                         bl_error *error)
{
    const bl_flag_table *const tables[] = {&bl_quantity_flags, &bl_over_flags, NULL};
    bl_settings settings = {0};
    bool ok = bl_steering_target_parse(&c->target, steer->target, error);
    for (size_t i = 0; i < BL_COUNT(c->radios); i++)
        ok = ok && (c->radios[i] = bl_network_find_radio(network, c->target.names[i], error)) >= 0;
    for (size_t i = 0; i < steer->n_settings; i++) {
        const bl_flag *flag =
            ok ? bl_flag_find(tables, steer->settings[i]->name, "--", error) : NULL;
        char origin[40];
        snprintf(origin, sizeof origin, "--%s", flag ? flag->name : "");
        ok = flag && bl_settings_put(&settings, flag, steer->settings[i]->value, origin,
                                     BL_FLAG_LAYER, error);
    }
    ok = ok && read_values(c, &settings, &network->air, error);
    bl_settings_free(&settings);
    return ok;
}

static bool is_meant(const command *c, const bl_air_link *link)
{
    return (link->from == c->radios[0] && link->to == c->radios[1]) ||
           (!c->target.is_one_way && link->from == c->radios[1] && link->to == c->radios[0]);
}

/* All of a command is checked before any of it is carried out. */
static bool check_target(const command *c, const bl_air *air, bl_error *error)
{
    if (!c->target.is_link)
        return air->radios[c->radios[0]].rx_antennas > 0 ||
               bl_fail(error, "radio %s has no output, and so no noise", c->target.names[0]);
    bool exists = false;
    for (const bl_air_link *link = air->links; link < air->links + air->link_count; link++) {
        if (!is_meant(c, link))
            continue;
        if (!isnan(c->values[BL_DOPPLER]) && !bl_quantity_check_link(BL_DOPPLER, link, error))
            return false;
        exists = true;
    }
    return exists ||
           bl_fail(error, "no link leads from %s to %s", c->target.names[0], c->target.names[1]);
}

static bool steer(const command *c, bl_quantity quantity, bl_control *control, const bl_air *air)
{
    return isnan(c->values[quantity]) ||
           bl_control_steer(control, c->values[quantity], c->over_seconds, air->samples,
                            air->sample_rate);
}

static bool carry_out(const command *c, bl_air *air, bl_error *error)
{
    bool ok = steer(c, BL_NOISE_POWER, &air->radios[c->radios[0]].noise_power, air);
    for (bl_air_link *link = air->links; link < air->links + air->link_count; link++)
        for (bl_quantity quantity = 0; quantity < BL_LINK_QUANTITIES; quantity++)
            ok = ok && (!is_meant(c, link) || steer(c, quantity, &link->controls[quantity], air));
    bl_air_update(air);
    return ok || bl_fail(error, "out of memory");
}

static bool obey(const Beamlink__Steer *steer, bl_network *network, bl_error *error)
{
    command c = {0};
    if (!*steer->target && steer->n_settings == 0)
        return true;
    if (!read_command(&c, steer, network, error) || !check_target(&c, &network->air, error) ||
        !carry_out(&c, &network->air, error))
        return false;
    char changes[300] = "";
    for (size_t i = 0; i < steer->n_settings; i++)
        bl_text_append(changes, sizeof changes, " --%s %s", steer->settings[i]->name,
                       steer->settings[i]->value);
    bl_log("steered at sample %llu: %s%s", (unsigned long long)network->air.samples, steer->target,
           changes);
    return true;
}

void bl_steering_serve(bl_steering *steering, bl_network *network, const bl_network_mark *since)
{
    void *socket = steering->sockets[COMMANDS];
    if (steering->sockets[KEY_CHECKS])
        bl_keys_answer(steering->sockets[KEY_CHECKS], steering->access.keys);
    bl_message *message = socket ? bl_message_receive(socket, true) : NULL;
    if (!message)
        return;
    const bl_envelope *request = message->envelope;
    const bool is_command = request && request->body_case == BL_BODY(STEER);
    if (request && !is_command)
        bl_error_set(&message->problem,
                     "this is the control socket of a fade, which takes only steer");
    if (is_command && obey(request->steer, network, &message->problem))
        bl_document_send(socket, &message->peer, request->ticket, BL_BODY(NETWORK),
                         bl_network_report(network, since));
    else
        bl_message_refuse(socket, &message->peer, message->rejection, message->problem.text);
    bl_message_free(message);
}

void bl_steering_close(bl_steering *steering)
{
    for (size_t i = 0; i < BL_COUNT(steering->sockets); i++)
        if (steering->sockets[i])
            zmq_close(steering->sockets[i]);
}
