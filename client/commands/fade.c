#include "base/interrupt.h"
#include "base/log.h"
#include "command.h"
#include "curves/curve_set.h"
#include "net/reactor.h"
#include "options/values.h"
#include "output/present.h"
#include "output/sigmf_meta.h"
#include "radio/channel_options.h"
#include "radio/stream.h"
#include "run/embedded.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

static const bl_flag flags[] = {
    {.name = "samples", .value = "N", .help = "stop after this many samples of each antenna"},
};
static const bl_flag_table table = BL_FLAG_TABLE(NULL, flags);

typedef struct {
    bl_arena arena;
    void *zmq;
    bl_print_format format;
    bl_fader_options options;
    bl_stream stream;
} fading;

static bl_radio_port *port_at(const fading *f, int index)
{
    const bl_antennas *in = &f->stream.inputs, *out = &f->stream.outputs;
    return index < in->count                ? &in->ports[index]
           : index - in->count < out->count ? &out->ports[index - in->count]
                                            : NULL;
}

static bool read_options(fading *f, const bl_settings *settings, bl_error *error)
{
    const bl_setting *samples = bl_settings_find(settings, "samples");
    bl_stream *s = &f->stream;
    double recorded_rate;
    if (samples && !bl_parse_count(samples->value, 1, INT64_MAX, &s->most_samples, error))
        return bl_setting_blame(samples, error);
    return bl_report_format_from_settings(settings, &f->format, error) &&
           bl_antennas_read(&s->inputs, false, settings, f->zmq, &f->arena, error) &&
           bl_antennas_read(&s->outputs, true, settings, f->zmq, &f->arena, error) &&
           bl_antennas_check_distinct(&s->inputs, &s->outputs, error) &&
           bl_antennas_sample_rate(&s->inputs, &recorded_rate, error) &&
           bl_fader_options_read(&f->options, settings, &(bl_files){0}, s->inputs.count,
                                 s->outputs.count, recorded_rate, error);
}

static bool prepare(fading *f, const bl_settings *settings, bl_error *error)
{
    const bl_kernels *kernels = bl_start_kernels(error);
    bl_stream *s = &f->stream;
    if (!kernels || !read_options(f, settings, error))
        return false;
    const bool draws = !isnan(f->options.snr_db) || f->options.spec.model.fading != BL_AWGN;
    if (draws && bl_antennas_have_sockets(&s->inputs) && !bl_settings_find(settings, "seed"))
        bl_log(
            "note: the seed is 1. Give the fade of the way back another --seed, or both directions "
            "get the same fading and noise");
    s->stated_power = isnan(f->options.snr_db) ? 0 : f->options.signal_power;
    if (!(s->fader = bl_fader_create(&f->arena, kernels, &f->options.spec)))
        return bl_fail(error, "out of memory");
    for (int a = 0; a < s->outputs.count; a++) {
        s->outputs.ports[a].sample_rate = f->options.knows_rate ? f->options.spec.sample_rate : NAN;
        s->outputs.ports[a].frequency = s->inputs.ports[0].frequency;
    }
    bl_radio_port *port;
    for (int i = 0; (port = port_at(f, i)); i++)
        if (!port->kind->open(port, error))
            return bl_port_blame(port, error);
    return true;
}

static json_t *summarize(const fading *f, double seconds)
{
    const bl_fader_options *o = &f->options;
    const bl_stream *s = &f->stream;
    const double power = bl_stream_power(s), gain = bl_fader_received_energy(s->fader) / s->energy;
    uint64_t zeroed = 0, clipped = 0;
    const bl_radio_port *port;
    for (int i = 0; (port = port_at(f, i)); i++) {
        zeroed += port->zeroed;
        clipped += port->clipped;
    }
    bl_delay_line line;
    bl_fader_delay_line(&o->spec, &line);
    json_t *summary = json_pack(
        "{sI sI so? sf so? so? sf si sf}", "samples", (json_int_t)s->samples, "active_samples",
        (json_int_t)s->active_samples, "measured_power", json_real(power), "signal_power",
        o->signal_power, "snr_db", json_real(o->snr_db), "measured_snr_db",
        json_real(10 * log10(power / o->spec.noise_variance)), "noise_variance",
        o->spec.noise_variance, "delay_samples", line.lateness, "seconds", seconds);
    json_object_update_new(
        summary,
        json_pack("{so? so? sI sI}", "channel_gain_db", json_real(10 * log10(gain)),
                  "output_snr_db", json_real(10 * log10(gain * power / o->spec.noise_variance)),
                  "zeroed_samples", (json_int_t)zeroed, "clipped_samples", (json_int_t)clipped));
    return summary;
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

/* With no summary, nothing is kept. */
static bool close_ports(fading *f, const json_t *summary, bl_error *error)
{
    bool ok = true;
    bl_radio_port *port;
    for (int i = 0; (port = port_at(f, i)); i++) {
        if (port->kind)
            ok &= port->kind->close(port, summary, error) &&
                  (!summary || !port->is_output || !port->is_sigmf ||
                   write_metadata(port, summary, error));
        free(port->queue.bytes);
        free(port->bytes.bytes);
    }
    if (zmq_ctx_term(f->zmq) != 0)
        ok = bl_fail(error, "interrupted before a reader had taken the last samples");
    return ok;
}

static bool writes_integers(const bl_antennas *outputs)
{
    for (int a = 0; a < outputs->count; a++)
        if (outputs->ports[a].format.kind != BL_FLOAT_PARTS)
            return true;
    return false;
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
    if (f->stream.active_samples)
        fprintf(out, "The channel's gain, to the mean receive antenna: %+.2f dB%s\n",
                bl_number(summary, "channel_gain_db"),
                f->options.spec.model.doppler > 0 || !bl_channel_fades(&f->options.spec.model)
                    ? ""
                    : ", from one draw that never changes");
    if (isnan(f->options.snr_db))
        fputs("No noise was added, since --snr was not given\n", out);
    else if (f->stream.active_samples)
        fprintf(
            out,
            "SNR: %.2f dB came out; it is %.2f dB as stated, and %.2f dB at the measured power\n",
            bl_number(summary, "output_snr_db"), f->options.snr_db,
            bl_number(summary, "measured_snr_db"));
    if (bl_number(summary, "zeroed_samples") > 0)
        fprintf(out, "%.0f samples of the inputs were no numbers, and were zeroed\n",
                bl_number(summary, "zeroed_samples"));
    if (writes_integers(&f->stream.outputs))
        fprintf(out, "%.0f samples of the outputs were clipped\n",
                bl_number(summary, "clipped_samples"));
    if (bl_number(summary, "delay_samples") > 0)
        fprintf(out, "Interpolation delays all paths by %.0f samples\n",
                bl_number(summary, "delay_samples"));
}

/* Warns of clipping. False if most of a file was no numbers, which a stray fault does not explain.
 */
static bool check_samples(const fading *f, bl_error *error)
{
    const bl_radio_port *port;
    for (int i = 0; (port = port_at(f, i)); i++) {
        if (port->clipped)
            bl_log(
                "warning: %llu samples of %s were clipped at its full scale of 1; scale the inputs "
                "down, or write cf32",
                (unsigned long long)port->clipped, port->name);
        if (port->has_ended && port->zeroed > f->stream.samples / 2)
            return bl_fail(error,
                           "most samples of %s are NaN, infinite or huge; if they are not %s, give "
                           "--input-format",
                           port->name, bl_sample_format_name_of(port->format).ours);
    }
    return true;
}

/* Ctrl-C is how a stream from sockets ends, but it cuts files short. */
static int status_after_interrupt(const fading *f, bl_error *error)
{
    if (!bl_interrupted)
        return BL_DONE;
    for (int a = 0; a < f->stream.inputs.count; a++) {
        if (!f->stream.inputs.ports[a].context && !f->stream.inputs.ports[a].has_ended) {
            bl_error_set(error, "interrupted; the outputs have the samples so far");
            return BL_INTERRUPTED;
        }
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
        status = bl_stream_run(&f.stream, error) && check_samples(&f, error)
                     ? status_after_interrupt(&f, error)
                     : BL_FAILED;
        bl_stream_check_power(&f.stream);
        if (f.stream.samples || status == BL_DONE)
            summary = summarize(&f, bl_now() - start);
    }
    if (!close_ports(&f, summary, status == BL_DONE ? error : &later) && status == BL_DONE)
        status = BL_FAILED;
    if (summary)
        report(&f, summary);
    json_decref(summary);
    bl_fader_options_free(&f.options);
    bl_arena_release(&f.arena);
    return status;
}

const bl_command bl_fade_command = {
    .name = "fade",
    .operands = "--input SOURCE,... --output TARGET,...",
    .least_operands = 0,
    .most_operands = 0,
    .summary = "Put any radio's samples through a MIMO channel that moves in time",
    .details = "Each path is a Jakes process. The same seed and inputs give the same output, from "
               "files or "
               "ZeroMQ.\n"
               "GNU Radio speaks all four kinds of socket, and srsRAN req: and rep:.",
    .examples = "  beamlink fade --input tx0.cf32,tx1.cf32 --output rx0.cf32,rx1.cf32 "
                "--signal-power 2 --snr "
                "20 \\\n"
                "      --sample-rate 23.04MHz --profile eva --doppler 70\n"
                "  beamlink fade --input pull:tcp://127.0.0.1:5000 --output "
                "push:tcp://127.0.0.1:5001 --snr "
                "15\n",
    .tables = {&bl_port_flags, &table, &bl_fader_flags, &bl_report_flags},
    .run = execute};
