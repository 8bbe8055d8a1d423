#include "base/file.h"
#include "base/interrupt.h"
#include "base/log.h"
#include "command.h"
#include "input/files.h"
#include "options/table.h"
#include "output/present.h"
#include "output/warnings.h"
#include "session/arq.h"
#include "session/batch_sender.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const bl_flag own_flags[] = {
    {.name = "output",
     .value = "FILE",
     .help = "where the decoded bytes go, or - for standard output"},
    {.name = "retries",
     .value = "N",
     .help = "add a CRC-32 to each frame, and send a failed one up to N more times"},
    {.name = "format", .value = "NAME", .help = "of the report: table (the default), csv or json"},
};
static const bl_flag_table own_table = BL_FLAG_TABLE("Output", own_flags);

typedef struct {
    bl_config config;
    float complex *recording;
    bl_backend backend;
    bl_capture *capture;
    bl_batch_sender *sender;
    bl_print_format format;
    int retries; /* -1 for no CRC */
    size_t frame_size, data_size;
    FILE *input;
    bl_output output;

    /* The file goes a window at a time, each as one packet. */
    bl_arq *arq;
    bl_arena arena;
    uint8_t *window, *sent, *decoded;

    bl_tally link; /* every transmission */
    uint64_t bytes, frames, wrong_bits, lost_frames, lost_bytes;
} sending;

static uint32_t differing_bits(const uint8_t *a, const uint8_t *b, size_t size)
{
    uint32_t count = 0;
    if (memcmp(a, b, size) != 0)
        for (size_t i = 0; i < size; i++)
            count += (uint32_t)__builtin_popcount(a[i] ^ b[i]);
    return count;
}

static bool send_burst(sending *s, bl_error *error)
{
    const uint64_t time = s->link.frames;
    const bl_batch batch = {.snr_db = s->config.plan.snr_db[0],
                            .first_frame = time,
                            .frames = bl_arq_begin_burst(s->arq, time, s->sent)};
    if (!bl_batch_sender_send_scrambled(s->sender, batch, s->sent, bl_arq_attempts(s->arq),
                                        s->decoded, error))
        return false;
    for (size_t i = 0; i < (size_t)batch.frames; i++) {
        const size_t start = i * s->frame_size;
        bl_tally_add(&s->link, differing_bits(s->sent + start, s->decoded + start, s->frame_size),
                     1);
    }
    const bl_arq_counts counts = bl_arq_end_burst(s->arq, s->decoded);
    s->frames += counts.frames - counts.retries;
    s->lost_frames += counts.lost_frames;
    s->lost_bytes += counts.lost_bytes;
    return true;
}

static bool send_window(sending *s, size_t size, bl_error *error)
{
    if (!bl_arq_offer(s->arq, s->window, size, 0))
        return bl_fail(error, "out of memory");
    while (!bl_arq_settled(s->arq))
        if (!send_burst(s, error))
            return false;
    const uint8_t *received = bl_arq_settled(s->arq)->received;
    s->bytes += size;
    s->wrong_bits += differing_bits(s->window, received, size);
    if (fwrite(received, 1, size, s->output.stream) != size)
        return bl_fail(error, "cannot write %s: %s", s->output.path, strerror(errno));
    bl_arq_remove_settled(s->arq);
    return true;
}

static bool send_all(sending *s, const char *path, bl_error *error)
{
    const size_t frames = (size_t)bl_batch_sender_frames(s->sender), window = frames * s->data_size;
    const bl_arq_spec spec = {.frame_bytes = s->frame_size,
                              .data_bytes = s->data_size,
                              .has_crc = s->retries >= 0,
                              .retries = BL_MAX(s->retries, 0),
                              .queue = 1,
                              .burst = (int)frames};
    s->arq = bl_arq_create(bl_arq_spec_for_link(spec, &s->config.link));
    s->window = BL_TAKE(&s->arena, window, uint8_t);
    s->sent = BL_TAKE(&s->arena, frames * s->frame_size, uint8_t);
    s->decoded = BL_TAKE(&s->arena, frames * s->frame_size, uint8_t);
    if (!s->arq || s->arena.failed)
        return bl_fail(error, "out of memory");
    while (!feof(s->input)) {
        const size_t size = fread(s->window, 1, window, s->input);
        if (bl_interrupted)
            return bl_fail(error, "interrupted");
        if (ferror(s->input))
            return bl_fail(error, "cannot read %s: %s", path, strerror(errno));
        if (size && !send_window(s, size, error))
            return false;
    }
    return bl_output_commit(&s->output, error) &&
           (!s->capture || bl_capture_commit(s->capture, error));
}

static void report(const sending *s, double seconds, FILE *out)
{
    const bl_estimate link = bl_tally_ber(&s->link, s->config.link.format.frame_bits, 1);
    const double bits = 8 * (double)s->bytes, delivered = 8 * (double)(s->bytes - s->lost_bytes);
    const double samples = (double)s->link.frames * bl_link_air_samples(&s->config.link);
    const double ber = (double)s->wrong_bits / BL_MAX(bits, 1),
                 goodput = delivered / BL_MAX(samples, 1);
    if (s->format == BL_TABLE) {
        fprintf(out, "%llu bytes in %llu frames at %g dB, %.3g Mbit/s\n",
                (unsigned long long)s->bytes, (unsigned long long)s->frames,
                s->config.plan.snr_db[0], bits / seconds / 1e6);
        fprintf(out, "output: %llu bit errors, BER %.3e\n", (unsigned long long)s->wrong_bits, ber);
        fprintf(out, "link: %llu of %llu transmissions failed, BER from %.2e to %.2e (95%%)\n",
                (unsigned long long)s->link.frame_errors, (unsigned long long)s->link.frames,
                link.low, link.high);
        if (s->retries >= 0)
            fprintf(out, "goodput: %.3f bits a %s, of a nominal %.3f\n", goodput,
                    s->config.link.ofdm.size ? "sample" : "slot",
                    bl_format_efficiency(&s->config.link.format));
        return;
    }
    json_t *all = json_pack(
        "{sf sI sI sI sI sf sI sI sf sf sf}", "snr_db", s->config.plan.snr_db[0], "bytes",
        (json_int_t)s->bytes, "frames", (json_int_t)s->frames, "bits", 8 * (json_int_t)s->bytes,
        "bit_errors", (json_int_t)s->wrong_bits, "ber", ber, "transmissions",
        (json_int_t)s->link.frames, "failed_transmissions", (json_int_t)s->link.frame_errors,
        "link_ber_low", link.low, "link_ber_high", link.high, "seconds", seconds);
    if (s->retries >= 0)
        json_object_update_new(all, json_pack("{sI sf}", "lost_frames", (json_int_t)s->lost_frames,
                                              "goodput", goodput));
    bl_print_record(all, s->format, out);
}

static bool check_options(sending *s, const bl_settings *settings, bl_error *error)
{
    static const char *const for_curves[] = {
        "frames", "min-frame-errors", "precision",  "max-frames",        "max-seconds",
        "shard",  "target-ber",       "target-fer", "target-throughput", "limits"};
    for (size_t i = 0; i < BL_COUNT(for_curves); i++)
        if (bl_settings_find(settings, for_curves[i]))
            return bl_fail(error, "--%s does not apply: send carries the whole file",
                           for_curves[i]);
    if (s->config.plan.points != 1)
        return bl_fail(error, "send needs one SNR, such as --snr 20 or --ebn0 12");
    if (s->config.link.sampling != BL_DIRECT)
        return bl_fail(error,
                       "--sampling importance does not apply: a file goes over the true channel");
    if (bl_link_adapts(&s->config.link))
        return bl_fail(error, "--adapt is for run and tunnel: send carries a file in one format");
    if (s->config.link.harq.transmissions && s->retries >= 0)
        return bl_fail(
            error,
            "give either --retries or --transmissions, which combines its attempts, not both");
    if (s->config.link.harq.transmissions)
        s->retries = s->config.link.harq.transmissions - 1;
    const size_t whole_bytes = s->config.link.format.frame_bits / 8,
                 overhead = s->retries >= 0 ? BL_CRC_BYTES : 0;
    if (whole_bytes <= overhead)
        return bl_fail(
            error, "--frame-bits '%zu': a frame must hold a byte%s, so at least %zu bits",
            s->config.link.format.frame_bits, overhead ? " and its CRC" : "", 8 * (overhead + 1));
    s->frame_size = bl_link_sizes(&s->config.link).bytes;
    s->data_size = whole_bytes - overhead;
    return bl_settings_find(settings, "output") ||
           bl_fail(error, "send needs --output FILE, or --output - for a pipe");
}

static bool prepare(sending *s, const bl_settings *settings, const char *path, bl_error *error)
{
    const char *output = bl_settings_text(settings, "output");
    if (!bl_config_from_files(&s->config, &s->recording, settings, &(bl_files){0}, error) ||
        !bl_settings_int(settings, "retries", 0, 1000000, &s->retries, error) ||
        !bl_print_format_from_settings(settings, &s->format, error) ||
        !check_options(s, settings, error))
        return false;
    if (bl_same_file(path, output))
        return bl_fail(error,
                       "--output '%s' is the input, which errors would spoil; name another file",
                       output);
    s->input = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!s->input || (ungetc(getc(s->input), s->input) == EOF && ferror(s->input)))
        return bl_fail(error, "cannot read %s: %s", path, strerror(errno));
    return bl_backend_open(&s->backend, settings, error) &&
           bl_capture_open(&s->capture, settings, &s->config, error) &&
           bl_output_open(&s->output, output, 0666, error);
}

static int execute(bl_arguments *arguments, bl_error *error)
{
    const char *path = arguments->operands[0];
    sending s = {.retries = -1};
    int status = BL_BAD_INPUT;
    if (prepare(&s, &arguments->settings, path, error)) {
        const double start = bl_now();
        FILE *out = strcmp(s.output.path, "-") == 0 || strcmp(s.output.path, "/dev/stdout") == 0
                        ? stderr
                        : stdout;
        bl_warn_about(&s.config);
        s.sender = bl_batch_sender_create(&s.backend, &s.config, s.recording, s.capture, error);
        status =
            s.sender && send_all(&s, path, error) ? BL_DONE : bl_remote_status(&s.backend.remote);
        if (status == BL_DONE)
            report(&s, bl_now() - start, out);
        if (status == BL_DONE && s.lost_frames) {
            bl_error_set(error,
                         "%llu frames never got through; the output has their last, faulty copies",
                         (unsigned long long)s.lost_frames);
            status = BL_FAILED;
        }
    }
    if (s.input && s.input != stdin)
        fclose(s.input);
    bl_output_abandon(&s.output);
    bl_arq_destroy(s.arq);
    bl_arena_release(&s.arena);
    bl_batch_sender_destroy(s.sender);
    bl_capture_destroy(s.capture);
    bl_backend_close(&s.backend);
    free(s.recording);
    return status;
}

const bl_command bl_send_command = {
    .name = "send",
    .operands = "FILE --output FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "Carry your own bytes over the link",
    .details = "It writes what was decoded, errors included. It takes one SNR, and no stopping "
               "rule. FILE may "
               "be\n"
               "- for standard input. With --output -, the report goes to standard error.",
    .examples = "  beamlink send photo.bmp --snr 18 --output noisy.bmp\n"
                "  beamlink send - --snr 18 --retries 20 --output - < photo.bmp > copy.bmp\n",
    .tables = {&bl_link_flags, &bl_plan_flags, &own_table, &bl_capture_flags, &bl_backend_flags,
               &bl_route_flags},
    .first_options = {"output", "snr", "retries", "scheme", "antennas", "mod", "code", "rate"},
    .run = execute};
