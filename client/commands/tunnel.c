#include "base/interrupt.h"
#include "base/log.h"
#include "command.h"
#include "curves/curve_set.h"
#include "options/label.h"
#include "options/table.h"
#include "output/present.h"
#include "output/warnings.h"
#include "session/arq.h"
#include "tunnel/device.h"
#include "tunnel/options.h"
#include "tunnel/statistics.h"

#include <math.h>
#include <unistd.h>

typedef struct {
    bl_tunnel_options options;
    bl_print_format format;
    int devices[2];
    bl_direction directions[2];
    bl_remote remote; /* for the statistics, with --connect */
    char id[BL_MAX_RUN_ID + 1];
    double warned_at;
} tunnel;

/* The way back has fading and noise of its own. */
static int open_all(tunnel *t, const bl_settings *settings, bl_error *error)
{
    const bl_tunnel_options *o = &t->options;
    for (int i = 0; i < 2; i++) {
        bl_direction *d = &t->directions[i];
        *d = (bl_direction){o->config,
                            o->recording,
                            &o->trace,
                            o->devices[i].name,
                            o->devices[!i].name,
                            .frame_seconds = o->frame_seconds,
                            .retries = o->retries,
                            .queue = o->queue};
        d->config.link.seed ^= (uint64_t)i << 62;
        if (!bl_direction_open(d, settings, error))
            return d->sender ? bl_remote_status(&d->backend.remote) : BL_BAD_INPUT;
    }
    if (bl_route_is_given(settings) && !bl_remote_open(&t->remote, settings, error))
        return BL_FAILED;
    for (int i = 0; i < 2; i++)
        if ((t->devices[i] = bl_tun_open(&o->devices[i], error)) < 0)
            return BL_FAILED;
    const double start = bl_now();
    for (int i = 0; i < 2; i++) {
        t->directions[i].input = t->devices[i];
        t->directions[i].output = t->devices[!i];
        t->directions[i].start = start;
        if (!bl_direction_start(&t->directions[i], error))
            return BL_FAILED;
    }
    return BL_DONE;
}

static void announce(const bl_tunnel_options *o)
{
    char label[BL_MAX_NAME + 1];
    const size_t data = o->config.link.format.frame_bits / 8 - BL_CRC_BYTES;
    bl_config_label(&o->config, label, sizeof label);
    bl_log("%s and %s are joined by %s. A frame carries up to %zu bytes in %.4g us, so up to %.4g "
           "Mbit/s "
           "each way. Give "
           "the devices addresses, and bring them up",
           o->devices[0].name, o->devices[1].name, label, data, 1e6 * o->frame_seconds,
           8e-6 * (double)data / o->frame_seconds);
}

/* Nothing is awaited. Only a daemon that does not know the message answers it. */
static void warn_if_behind(tunnel *t, const json_t *statistics)
{
    const json_t *directions = json_object_get(statistics, "directions");
    bool keeps_up = true;
    for (size_t i = 0; i < json_array_size(directions); i++)
        keeps_up &= json_is_true(json_object_get(json_array_get(directions, i), "keeps_up"));
    if (keeps_up || bl_now() - t->warned_at < 30)
        return;
    t->warned_at = bl_now();
    bl_log("warning: the %s cannot keep up with the air time, so the rate, delay and loss are not "
           "the link's; lower the "
           "sample rate, or try %s",
           t->remote.zmq ? "daemons" : "CPU",
           t->remote.zmq ? "a longer --queue" : "more --threads");
}

static int watch(tunnel *t, bl_error *error)
{
    const double start = t->directions[0].start;
    double reported = 0, now = 0;
    while (!bl_interrupted && now < t->options.seconds) {
        usleep((useconds_t)(1e6 * fmin(fmax(fmin(floor(reported) + 1, t->options.seconds) - now, 0),
                                       0.1)));
        now = bl_now() - start;
        for (int i = 0; i < 2; i++)
            if (t->directions[i].has_failed) {
                *error = t->directions[i].error;
                return BL_FAILED;
            }
        if (now < floor(reported) + 1)
            continue;
        json_t *statistics = bl_tunnel_statistics(t->directions, t->id, now - reported);
        reported = now;
        if (t->format == BL_JSON)
            bl_print_record(json_incref(statistics), BL_JSON, stdout);
        else
            bl_tunnel_write_line(statistics, stdout);
        fflush(stdout);
        warn_if_behind(t, statistics);
        if (t->remote.zmq)
            bl_remote_publish(&t->remote, BL_BODY(TUNNEL), statistics);
        json_decref(statistics);
    }
    return BL_DONE;
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    tunnel t = {.devices = {-1, -1}, .warned_at = -INFINITY};
    int status = BL_BAD_INPUT;
    bl_choose_id(t.id);
    if (bl_report_format_from_settings(&arguments->settings, &t.format, error) &&
        bl_tunnel_options_read(&t.options, &arguments->settings, error)) {
        bl_warn_about(&t.options.config);
        status = t.options.is_dry ? BL_DONE : open_all(&t, &arguments->settings, error);
    }
    if (status == BL_DONE && !t.options.is_dry) {
        announce(&t.options);
        status = watch(&t, error);
    }
    for (int i = 0; i < 2; i++)
        bl_direction_close(&t.directions[i]);
    for (int i = 0; i < 2; i++)
        if (t.devices[i] >= 0)
            close(t.devices[i]);
    bl_remote_close(&t.remote);
    bl_tunnel_options_free(&t.options);
    return status;
}

const bl_command bl_tunnel_command = {
    .name = "tunnel",
    .operands = "",
    .least_operands = 0,
    .most_operands = 0,
    .summary = "Carry IP packets over the link, between two TUN devices",
    .details =
        "Rate, delay and loss follow from the emulated air time. With --doppler the fading moves "
        "in "
        "time, and\n"
        "without it each frame meets a new channel, as in `run`. It needs root or CAP_NET_ADMIN.",
    .examples =
        "  beamlink tunnel --devices bl0,bl1 --snr 20 --doppler 10\n"
        "  beamlink tunnel --ofdm wifi20 --profile tgn-d --doppler 5 --csi-delay 10ms --snr-trace "
        "walk.csv\n",
    .tables = {&bl_tunnel_flags, &bl_link_flags, &bl_report_flags, &bl_route_flags},
    .first_options = {"devices", "snr", "snr-trace", "retries", "queue", "doppler", "ofdm", "prbs",
                      "adapt", "profile"},
    .run = execute};
