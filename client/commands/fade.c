#include "base/log.h"
#include "base/text.h"
#include "command.h"
#include "input/files.h"
#include "net/reactor.h"
#include "options/values.h"
#include "output/curve_set.h"
#include "output/present.h"
#include "radio/channel_options.h"
#include "radio/sigmf.h"
#include "radio/stream.h"
#include "run/embedded.h"
#include "session/interrupt.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>

static const bl_flag flags[] = {
    {"input", "SOURCE,...",
     "one for each transmit antenna: a raw cf32 file or a pipe, a .sigmf-data file, - for standard "
     "input, or "
     "a ZeroMQ address to connect to, as pull:tcp://HOST:PORT or req:tcp://HOST:PORT",
     .repeats = true},
    {"output", "TARGET,...",
     "one for each receive antenna: the same, with an address to listen on as push:tcp://HOST:PORT "
     "or "
     "rep:tcp://HOST:PORT",
     .repeats = true},
    {"samples", "N", "stop after this many samples of each antenna"},
    {"insecure", NULL, "allow ZeroMQ addresses beyond loopback, open to anyone who can reach them"},
};
static const bl_flag_table table = BL_FLAG_TABLE("Samples", flags);

typedef struct {
    bl_arena arena;
    void *zmq;
    bl_format format;
    bl_fader_options options;
    bl_stream stream;
    json_t *recorded; /* the first SigMF input's metadata */
} fading;

static bool read_ports(fading *f, const bl_settings *settings, bool are_outputs, bl_error *error)
{
    const char *flag = are_outputs ? "output" : "input", *text = bl_settings_text(settings, flag);
    bl_antennas *side = are_outputs ? &f->stream.outputs : &f->stream.inputs;
    char *rest = text ? BL_TAKE(&f->arena, strlen(text) + 1, char) : NULL;
    bool insecure = false;
    if (!rest || !(side->ports = BL_TAKE(&f->arena, BL_MAX_ANTENNAS, bl_radio_port)))
        return bl_fail(error, "fade needs --%s, with a file or an address for each antenna", flag);
    if (!bl_settings_switch(settings, "insecure", &insecure, error))
        return false;
    for (memcpy(rest, text, strlen(text) + 1); rest;) {
        const char *name = bl_text_trim_spaces(strsep(&rest, ",\n"));
        if (!*name || side->count == BL_MAX_ANTENNAS)
            return bl_fail(error, "--%s: expected 1 to %d names with commas between", flag,
                           BL_MAX_ANTENNAS);
        bl_radio_port *port = &side->ports[side->count++];
        *port = (bl_radio_port){name, are_outputs};
        if (!(bl_names_a_socket(name) ? bl_zmq_port_init(port, f->zmq, insecure, error)
                                      : bl_file_port_init(port, error)))
            return bl_fail_in(error, "--%s '%s'", flag, name);
    }
    return true;
}

static bl_radio_port *port_at(const fading *f, int index)
{
    const bl_antennas *in = &f->stream.inputs, *out = &f->stream.outputs;
    return index < in->count                ? &in->ports[index]
           : index - in->count < out->count ? &out->ports[index - in->count]
                                            : NULL;
}

/* One file may feed several antennas, and any number of them may be thrown away. */
static bool check_distinct(const fading *f, bl_error *error)
{
    const bl_radio_port *port, *earlier;
    for (int i = 0; (port = port_at(f, i)); i++)
        for (int k = 0; (earlier = port_at(f, k)) != port; k++) {
            const bool is_file = !port->context && strcmp(port->name, "-") != 0;
            const bool is_same = strcmp(port->address, earlier->address) == 0 ||
                                 bl_same_file(port->address, earlier->address);
            const bool may_repeat =
                is_file ? (!port->is_output && bl_same_file(port->address, port->address)) ||
                              strncmp(port->address, "/dev/", 5) == 0
                        : port->context && strcmp(strrchr(port->address, ':'), ":0") == 0;
            if (is_same && !may_repeat)
                return bl_fail(
                    error,
                    "%s is given twice; each antenna needs an input and an output of its own",
                    port->name);
        }
    return true;
}

static double recorded_rate(const json_t *meta)
{
    return bl_number(json_object_get(meta, "global"), "core:sample_rate");
}

static bool read_metadata(fading *f, bl_error *error)
{
    for (const bl_radio_port *port = f->stream.inputs.ports;
         port < f->stream.inputs.ports + f->stream.inputs.count; port++) {
        json_t *meta = port->is_sigmf ? bl_sigmf_load(port->name, error) : NULL;
        const bool differs = fabs(recorded_rate(meta) / recorded_rate(f->recorded) - 1) > 1e-6;
        if (differs)
            bl_error_set(error, "its sample rate is %g Hz, and another input's %g Hz",
                         recorded_rate(meta), recorded_rate(f->recorded));
        const bool ok = !differs && (meta || !port->is_sigmf);
        if (f->recorded)
            json_decref(meta);
        else
            f->recorded = meta;
        if (!ok)
            return bl_fail_in(error, "--input '%s'", port->name);
    }
    return true;
}

static bool prepare(fading *f, const bl_settings *settings, bl_error *error)
{
    const bl_kernels *kernels = bl_start_kernels(error);
    const bl_setting *samples = bl_settings_find(settings, "samples");
    bl_stream *s = &f->stream;
    if (!kernels || !bl_report_format_from_settings(settings, &f->format, error) ||
        (samples && !bl_parse_count(samples->value, 1, INT64_MAX, &s->most_samples, error) &&
         !bl_setting_blame(samples, error)) ||
        !read_ports(f, settings, false, error) || !read_ports(f, settings, true, error) ||
        !check_distinct(f, error) || !read_metadata(f, error) ||
        !bl_fader_options_read(&f->options, settings, s->inputs.count, s->outputs.count,
                               recorded_rate(f->recorded), error))
        return false;
    s->stated_power = isnan(f->options.snr_db) ? 0 : f->options.signal_power;
    if (!(s->fader = bl_fader_create(&f->arena, kernels, &f->options.spec)))
        return bl_fail(error, "out of memory");
    bl_radio_port *port;
    for (int i = 0; (port = port_at(f, i)); i++)
        if (!port->kind->open(port, error))
            return bl_fail_in(error, "--%s '%s'", port->is_output ? "output" : "input", port->name);
    return true;
}

static json_t *summarize(const fading *f, double seconds)
{
    const bl_fader_options *o = &f->options;
    const double power = bl_stream_power(&f->stream);
    bl_delay_line line;
    bl_fader_delay_line(&o->spec, &line);
    return json_pack("{sI sI so? sf so? so? sf si sf}", "samples", (json_int_t)f->stream.samples,
                     "active_samples", (json_int_t)f->stream.active_samples, "measured_power",
                     json_real(power), "signal_power", o->signal_power, "snr_db",
                     json_real(o->snr_db), "measured_snr_db",
                     json_real(10 * log10(power / o->spec.noise_variance)), "noise_variance",
                     o->spec.noise_variance, "delay_samples", line.lateness, "seconds", seconds);
}

static bool write_metadata(const fading *f, const bl_radio_port *port, const json_t *summary,
                           bl_error *error)
{
    static const char *const keys[][2] = {{"beamlink:snr_db", "snr_db"},
                                          {"beamlink:noise_variance", "noise_variance"},
                                          {"beamlink:delay_samples", "delay_samples"}};
    char path[PATH_MAX];
    bl_sigmf_name(port->name, "meta", path);
    json_t *meta = bl_sigmf_describe(f->options.knows_rate ? f->options.spec.sample_rate : NAN,
                                     "One receive antenna of an emulated channel");
    for (size_t i = 0; i < BL_COUNT(keys); i++)
        if (json_is_number(json_object_get(summary, keys[i][1])))
            json_object_set(json_object_get(meta, "global"), keys[i][0],
                            json_object_get(summary, keys[i][1]));
    json_object_set(json_array_get(json_object_get(meta, "captures"), 0), "core:frequency",
                    json_object_get(json_array_get(json_object_get(f->recorded, "captures"), 0),
                                    "core:frequency"));
    return bl_json_save(meta, path, error);
}

/* With no summary, nothing is kept. */
static bool close_ports(fading *f, const json_t *summary, bl_error *error)
{
    bool ok = true;
    bl_radio_port *port;
    for (int i = 0; (port = port_at(f, i)); i++) {
        if (port->kind)
            ok &= port->kind->close(port, summary, error) &&
                  (!summary || !port->is_output || !port->is_sigmf ||
                   write_metadata(f, port, summary, error));
        free(port->queue.bytes);
    }
    if (zmq_ctx_term(f->zmq) != 0)
        ok = bl_fail(error, "interrupted before a reader had taken the last samples");
    return ok;
}

static void report(const fading *f, json_t *summary)
{
    FILE *out = stdout;
    for (int a = 0; a < f->stream.outputs.count; a++)
        if (strcmp(f->stream.outputs.ports[a].name, "-") == 0 ||
            strcmp(f->stream.outputs.ports[a].name, "/dev/stdout") == 0)
            out = stderr;
    if (f->format == BL_JSON) {
        bl_print_record(json_incref(summary), BL_JSON, out);
        return;
    }
    fprintf(out, "%.0f samples of each antenna, at %.3g Msample/s\n", bl_number(summary, "samples"),
            bl_number(summary, "samples") / bl_number(summary, "seconds") / 1e6);
    if (f->stream.active_samples)
        fprintf(out, "Measured power, without the gaps: %.4g\n",
                bl_number(summary, "measured_power"));
    if (isnan(f->options.snr_db))
        fputs("No noise was added, since --snr was not given\n", out);
    else if (f->stream.active_samples)
        fprintf(out, "SNR: %.2f dB as stated, and %.2f dB at that power\n", f->options.snr_db,
                bl_number(summary, "measured_snr_db"));
    if (bl_number(summary, "delay_samples") > 0)
        fprintf(out, "Interpolation delays all paths by %.0f samples\n",
                bl_number(summary, "delay_samples"));
}

/* Ctrl-C is how a stream from sockets ends, but it cuts files short. */
static int status_after_interrupt(const fading *f, bl_error *error)
{
    for (int a = 0; bl_interrupted && a < f->stream.inputs.count; a++)
        if (!f->stream.inputs.ports[a].context && !f->stream.inputs.ports[a].has_ended) {
            bl_error_set(error, "interrupted; the outputs have the samples so far");
            return BL_INTERRUPTED;
        }
    return BL_DONE;
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    fading f = {.zmq = zmq_ctx_new(), .stream.most_samples = UINT64_MAX};
    json_t *summary = NULL;
    bl_error later;
    int status = BL_BAD_INPUT;
    bl_keep_freed_memory();
    bl_catch_interrupts();
    signal(SIGPIPE, SIG_IGN);
    if (prepare(&f, &arguments->settings, error)) {
        const double start = bl_now();
        status = bl_stream_run(&f.stream, error) ? status_after_interrupt(&f, error) : BL_FAILED;
        bl_stream_check_power(&f.stream);
        if (f.stream.samples || status == BL_DONE)
            summary = summarize(&f, bl_now() - start);
    }
    if (!close_ports(&f, summary, status == BL_DONE ? error : &later) && status == BL_DONE)
        status = BL_FAILED;
    if (summary)
        report(&f, summary);
    json_decref(summary);
    json_decref(f.recorded);
    bl_arena_release(&f.arena);
    return status;
}

const bl_command bl_fade_command = {
    "fade",
    "--input SOURCE,... --output TARGET,...",
    0,
    0,
    "Put any radio's samples through a MIMO channel that moves in time",
    "Each path is a Jakes process. The same seed and inputs give the same output, from files or "
    "ZeroMQ.\n"
    "GNU Radio speaks all four kinds of socket, and srsRAN req: and rep:.",
    "  beamlink fade --input tx0.cf32,tx1.cf32 --output rx0.cf32,rx1.cf32 --signal-power 2 --snr "
    "20 \\\n"
    "      --sample-rate 23.04MHz --profile eva --doppler 70\n"
    "  beamlink fade --input pull:tcp://127.0.0.1:5000 --output push:tcp://127.0.0.1:5001 --snr "
    "15\n",
    {&table, &bl_fader_flags, &bl_report_flags},
    execute};
