/* WAV files, through libsndfile. An antenna has two of the file's channels, for I and Q. */
#include "radio/port.h"

#include "kernels/kernels.h"

#include <math.h>
#include <sndfile.h>

enum { READ_BYTES = 1 << 17 };

/* 0 for a format that WAV does not have. */
static int encoding_of(bl_sample_format format)
{
    if (format.is_big_endian)
        return 0;
    if (format.kind == BL_FLOAT_PARTS)
        return format.bits == 32 ? SF_FORMAT_FLOAT : SF_FORMAT_DOUBLE;
    if (format.kind == BL_UNSIGNED_PARTS)
        return format.bits == 8 ? SF_FORMAT_PCM_U8 : 0;
    return format.bits == 16 ? SF_FORMAT_PCM_16 : format.bits == 32 ? SF_FORMAT_PCM_32 : 0;
}

/* RF64 has no limit of 4 GiB, and libsndfile makes it a plain WAV file if it stays below that. */
static bool open_output(bl_radio_port *port, bl_error *error)
{
    if (!(port->sample_rate >= 1 && port->sample_rate <= INT_MAX))
        return bl_fail(error, "a WAV file needs a --sample-rate, of up to 2 GHz");
    SF_INFO info = {.samplerate = (int)lround(port->sample_rate),
                    .channels = 2,
                    .format = SF_FORMAT_RF64 | encoding_of(port->format)};
    if (!bl_output_open(&port->output, port->address, 0666, error))
        return false;
    if (!(port->container = sf_open_fd(fileno(port->output.stream), SFM_WRITE, &info, SF_FALSE)))
        return bl_fail(error, "cannot write it: %s", sf_strerror(NULL));
    sf_command(port->container, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
    sf_command(port->container, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
    return true;
}

static bool open_input(bl_radio_port *port, SF_INFO *info, bl_error *error)
{
    *info = (SF_INFO){0};
    port->container = sf_open(port->address, SFM_READ, info);
    return port->container || bl_fail(error, "cannot read it as a WAV file: %s", sf_strerror(NULL));
}

static bool open_port(bl_radio_port *port, bl_error *error)
{
    SF_INFO info;
    return port->is_output ? open_output(port, error) : open_input(port, &info, error);
}

/* libsndfile gives floats, whatever the file has. */
static bool take(bl_radio_port *port, bl_error *error)
{
    const size_t frame_bytes = sizeof(float complex) * (size_t)port->channels;
    float *room = bl_port_reserve(port, READ_BYTES);
    if (!room)
        return bl_fail(error, "out of memory");
    const sf_count_t got =
        sf_readf_float(port->container, room, (sf_count_t)(READ_BYTES / frame_bytes));
    if (sf_error(port->container))
        return bl_fail(error, "cannot read it: %s", sf_strerror(port->container));
    if (got == 0)
        bl_port_end(port);
    return bl_port_accept(port, (size_t)got * frame_bytes, error);
}

static bool give(bl_radio_port *port, bl_error *error)
{
    const size_t count = bl_queue_samples(&port->queue);
    const sf_count_t size = (sf_count_t)(count * bl_sample_bytes(port->format));
    const void *bytes = bl_port_peek(port, count);
    if (!bytes || sf_write_raw(port->container, bytes, size) != size)
        return bl_fail(error, "cannot write it: %s",
                       bytes ? sf_strerror(port->container) : "out of memory");
    bl_port_remove(port, count);
    return true;
}

static bool serve(bl_radio_port *port, bool may_move, bl_error *error)
{
    return !may_move || (port->is_output ? give : take)(port, error);
}

static bool close_port(bl_radio_port *port, bool commits, bl_error *error)
{
    const int cause = port->container ? sf_close(port->container) : 0;
    if (commits && port->output.stream && !cause)
        return bl_output_commit(&port->output, error);
    bl_output_abandon(&port->output);
    return !cause || bl_fail(error, "cannot close %s: %s", port->name, sf_error_number(cause));
}

bool bl_wav_port_init(bl_radio_port *port, bl_error *error)
{
    static const bl_port_kind kind = {.open = open_port, .serve = serve, .close = close_port};
    SF_INFO info;
    port->kind = &kind;
    snprintf(port->address, sizeof port->address, "%s", port->name);
    if (port->is_output)
        return !port->format.bits || encoding_of(port->format) ||
               bl_fail(error, "a WAV file takes the formats cf32, cf64, cu8, cs16 and cs32");
    if (!open_input(port, &info, error))
        return false;
    sf_close(port->container);
    port->container = NULL;
    port->format = BL_CF32;
    port->channels = info.channels / 2;
    port->sample_rate = info.samplerate;
    return (info.channels % 2 == 0 && port->channels <= BL_MAX_ANTENNAS) ||
           bl_fail(error, "it has %d channel%s, and each antenna needs two, for I and Q",
                   info.channels, info.channels == 1 ? "" : "s");
}
