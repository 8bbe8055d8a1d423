#include "base/interrupt.h"
#include "base/log.h"
#include "command.h"
#include "net/reactor.h"
#include "network/channel_options.h"
#include "network/clock.h"
#include "network/network_file.h"
#include "network/quantities.h"
#include "network/setup.h"
#include "network/single_link.h"
#include "network/steering.h"
#include "output/present.h"
#include "run/embedded.h"
#include "session/remote.h"

#include <math.h>
#include <signal.h>

/* In seconds on the wall. A report is due with each emulated second, and a slow clock gets one
 * sooner. */
static const double LONGEST_REPORT_GAP = 2, SHORTEST_PUBLISHING_GAP = 0.25;
static const double PATIENCE = 5; /* before the ports that hold up the clock are logged */

typedef struct {
    const char *scenario; /* or NULL, for the single link that flags describe */
    bl_settings whole;    /* the scenario's shared settings, with the flags */
    bl_print_format format;
    bl_network network;
    bl_single_link single;
    bl_steering steering;
    bl_remote daemon; /* which publishes the reports, with --connect */
    char id[BL_MAX_RUN_ID + 1];

    bl_network_mark *start, *last_report;
    uint64_t report_sample;
    double reported_at, published_at;
} fading;

static bool prepare(fading *f, const bl_settings *flags, bl_error *error)
{
    const bl_kernels *kernels = bl_start_kernels(error);
    const bl_settings *settings = f->scenario ? &f->whole : flags;
    if (!kernels ||
        !(f->scenario ? bl_network_load(&f->network, f->scenario, bl_fade_command.tables, flags,
                                        &f->whole, error)
                      : bl_single_link_read(&f->single, &f->network, flags, error)) ||
        !bl_report_format_from_settings(settings, &f->format, error) ||
        !bl_steering_open(&f->steering, f->network.zmq, settings, f->scenario, error) ||
        (f->scenario && bl_route_is_given(settings) &&
         !bl_remote_open(&f->daemon, settings, error)) ||
        !bl_network_open(&f->network, kernels, error))
        return false;
    bl_choose_id(f->id);
    f->start = bl_network_mark_take(&f->network);
    f->last_report = bl_network_mark_take(&f->network);
    f->report_sample = f->scenario ? (uint64_t)llrint(f->network.air.sample_rate) : UINT64_MAX;
    f->reported_at = bl_now();
    return !f->network.arena.failed || bl_fail(error, "out of memory");
}

static void print(const fading *f, json_t *report)
{
    FILE *out = bl_network_report_stream(&f->network);
    if (f->format == BL_JSON)
        bl_print_record(json_incref(report), BL_JSON, out);
    else if (f->scenario)
        bl_network_report_write(report, out);
    else
        bl_single_link_write(&f->network, report, out);
    fflush(out);
}

static void report_if_due(fading *f)
{
    const bl_air *air = &f->network.air;
    if (air->samples == f->report_sample)
        f->report_sample += (uint64_t)llrint(air->sample_rate);
    else if (bl_now() - f->reported_at < LONGEST_REPORT_GAP)
        return;
    f->reported_at = bl_now();
    if (f->scenario) {
        json_t *report = bl_network_report(&f->network, f->last_report);
        json_object_set_new(report, "id", json_string(f->id));
        print(f, report);
        if (f->daemon.zmq && bl_now() - f->published_at >= SHORTEST_PUBLISHING_GAP) {
            bl_remote_publish(&f->daemon, BL_BODY(NETWORK), report);
            f->published_at = bl_now();
        }
        json_decref(report);
    }
    bl_network_mark_move(f->last_report, &f->network);
}

static bool run(fading *f, bl_error *error)
{
    bl_network *network = &f->network;
    double moved_at = bl_now();
    while (!bl_clock_is_done(network) && !bl_interrupted) {
        const uint64_t before = network->air.samples;
        if (!bl_clock_advance(network, f->report_sample, f->steering.sockets, error)) {
            bl_clock_flush(network, &(bl_error){0});
            return false;
        }
        bl_steering_serve(&f->steering, network, f->last_report);
        report_if_due(f);
        if (!f->scenario)
            bl_single_link_check_power(&f->single, network, false);
        if (network->air.samples > before)
            moved_at = bl_now();
        else if (bl_now() - moved_at > PATIENCE)
            bl_clock_log_holders(network);
    }
    return bl_clock_flush(network, error) && bl_network_check_samples(network, error);
}

static json_t *summarize(fading *f, double seconds)
{
    if (!f->scenario) {
        bl_single_link_check_power(&f->single, &f->network, true);
        return bl_single_link_summary(&f->single, &f->network, seconds);
    }
    const bl_sample_faults faults = bl_network_faults(&f->network);
    json_t *summary = bl_network_report(&f->network, f->start);
    json_object_update_new(summary, json_pack("{ss sb sI sI}", "id", f->id, "final", true,
                                              "zeroed_samples", (json_int_t)faults.zeroed,
                                              "clipped_samples", (json_int_t)faults.clipped));
    return summary;
}

/* Ctrl-C is how a stream from sockets ends, but it cuts files short. */
static int status_after_interrupt(const bl_network *network, bl_error *error)
{
    for (int i = 0; i < network->port_count; i++) {
        const bl_radio_port *port = network->ports[i];
        if (bl_interrupted && !port->is_output && !port->context && !port->has_ended) {
            bl_error_set(error, "interrupted; the outputs have the samples so far");
            return BL_INTERRUPTED;
        }
    }
    return BL_DONE;
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    fading f = {.scenario = arguments->operand_count ? arguments->operands[0] : NULL,
                .network.zmq = zmq_ctx_new()};
    json_t *summary = NULL;
    bl_error later;
    int status = BL_BAD_INPUT;
    bl_keep_freed_memory();
    bl_catch_interrupts();
    signal(SIGPIPE, SIG_IGN);
    if (prepare(&f, &arguments->settings, error)) {
        const double start = bl_now();
        status = run(&f, error) ? status_after_interrupt(&f.network, error) : BL_FAILED;
        if (f.network.air.samples || status == BL_DONE)
            summary = summarize(&f, bl_now() - start);
    }
    bl_steering_close(&f.steering);
    bl_remote_close(&f.daemon);
    if (!bl_network_close(&f.network, summary, status == BL_DONE ? error : &later) &&
        status == BL_DONE)
        status = BL_FAILED;
    if (summary)
        print(&f, summary);
    json_decref(summary);
    bl_network_free(&f.network);
    bl_settings_free(&f.whole);
    return status;
}

const bl_command bl_fade_command = {
    .name = "fade",
    .operands = "[SCENARIO.ini]",
    .least_operands = 0,
    .most_operands = 1,
    .summary = "Put other radios' samples through channels that move in time",
    .details = "With --input and --output it is one link. A scenario has a [radio NAME] section "
               "for each radio and a\n"
               "[link NAME NAME] section for each link, with these options as its keys. The same "
               "seed and inputs give\n"
               "the same output. GNU Radio speaks all kinds of socket, and srsRAN req: and rep:.",
    .examples = "  beamlink fade --input tx0.cf32,tx1.cf32 --output rx0.cf32,rx1.cf32 "
                "--signal-power 2 --snr 20 \\\n"
                "      --sample-rate 23.04MHz --profile eva --doppler 70\n"
                "  beamlink fade --input pull:tcp://127.0.0.1:5000 --output "
                "push:tcp://127.0.0.1:5001 --snr 15\n"
                "  beamlink fade deploy/scenarios/networks/srsran.ini --control 127.0.0.1:7790\n",
    .tables = {&bl_port_flags, &bl_network_flags, &bl_snr_flags, &bl_quantity_flags,
               &bl_trace_flags, &bl_steering_flags, &bl_fader_flags, &bl_radio_flags,
               &bl_two_way_flags, &bl_report_flags, &bl_route_flags},
    .run = execute};
