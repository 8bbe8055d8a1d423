#include "radio/antennas.h"

#include "base/log.h"
#include "base/text.h"
#include "kernels/kernels.h"

#include <math.h>
#include <string.h>

enum { LONGEST_VECTOR = 1 << 20 };

static const bl_flag flags[] = {
    {.name = "input",
     .value = "SOURCE,...",
     .help =
         "the transmit antennas: raw files or pipes, - for standard input, .wav, .sigmf-data or "
         ".sigmf "
         "files, or ZeroMQ addresses to connect to, as pull:tcp://HOST:PORT, or with req: or sub:",
     .repeats = true},
    {.name = "output",
     .value = "TARGET,...",
     .help = "one for each receive antenna: the same, with an address to listen on as "
             "push:tcp://HOST:PORT, or with rep: or pub:",
     .repeats = true},
    {.name = "input-format",
     .value = "NAME",
     .help =
         "of raw samples: " BL_SAMPLE_FORMATS " (default: the file name's ending, or else cf32)"},
    {.name = "output-format",
     .value = "NAME",
     .help =
         "the same for the outputs, .wav and .sigmf-data too. Integers clip at a full scale of 1"},
    {.name = "vector-length",
     .value = "N",
     .help = "that of the GNU Radio blocks that read the outputs, whose messages are then whole "
             "vectors"},
    {.name = "insecure",
     .help = "allow ZeroMQ addresses beyond loopback, open to anyone who can reach them"},
};
const bl_flag_table bl_port_flags = BL_FLAG_TABLE("Samples", flags);

bool bl_port_blame(const bl_radio_port *port, bl_error *error)
{
    return bl_fail_in(error, "%s '%s'", port->origin, port->name);
}

static bool has_wav_header(const char *path)
{
    char start[12] = "";
    FILE *file =
        bl_same_file(path, path) ? fopen(path, "rbe") : NULL; /* a pipe can be read only once */
    if (!file)
        return false;
    const bool has_start = fread(start, sizeof start, 1, file) == 1;
    fclose(file);
    return has_start && memcmp(start + 8, "WAVE", 4) == 0 &&
           (memcmp(start, "RIFF", 4) == 0 || memcmp(start, "RF64", 4) == 0);
}

static bool names_an_archive(const char *name)
{
    const char *ending = strcasestr(basename(name), ".sigmf");
    return ending &&
           bl_text_is_one_of(ending, (const char *const[]){".sigmf", ".sigmf.gz", ".sigmf.xz",
                                                           ".sigmf.zip", NULL});
}

static bool init_port(bl_radio_port *port, void *context, bool insecure, bl_error *error)
{
    if (strstr(port->name, "://"))
        return bl_zmq_port_init(port, context, insecure, error);
    if (bl_has_extension(port->name, "wav") || (!port->is_output && has_wav_header(port->name)))
        return bl_wav_port_init(port, error);
    if (!port->is_output && names_an_archive(port->name))
        return bl_archive_port_init(port, error);
    return bl_file_port_init(port, error);
}

/* A file with several channels gets a port for each, and each of those reads all of it. */
static bool add_ports(bl_antennas *side, bl_radio_port port, bl_error *error)
{
    port.format_is_guessed = !port.format.bits && !port.is_output;
    if (!port.format.bits)
        port.format = BL_CF32;
    if (port.format_is_guessed && !port.context)
        bl_log_once("note: %s is read as cf32; --input-format states another format", port.name);
    if (port.channels > 1)
        bl_log_once("note: %s has the samples of %d antennas", port.name, port.channels);
    if (side->count + port.channels > BL_MAX_ANTENNAS)
        return bl_fail(error, "that makes more than %d antennas", BL_MAX_ANTENNAS);
    for (port.channel = 0; port.channel < port.channels; port.channel++)
        side->ports[side->count++] = port;
    return true;
}

/* What the options say of all ports on one side. */
static bool read_shared_options(bl_radio_port *port, const bl_settings *settings, bl_error *error)
{
    const bl_setting *format =
        bl_settings_find(settings, port->is_output ? "output-format" : "input-format");
    int vector_length = 0;
    if (format && !bl_sample_format_parse(&port->format, format->value)) {
        bl_error_set(error, "expected " BL_SAMPLE_FORMATS);
        return bl_setting_blame(format, error);
    }
    if (port->is_output &&
        !bl_settings_int(settings, "vector-length", 1, LONGEST_VECTOR, &vector_length, error))
        return false;
    port->vector_length = (size_t)vector_length;
    port->counts_vectors = vector_length > 0;
    return true;
}

/* A file that a scenario names lies beside the scenario. */
static const char *locate(const char *name, const char *scenario, bl_arena *arena)
{
    const bool is_relative = *name != '/' && strcmp(name, "-") != 0 && !strstr(name, "://");
    const char *slash = scenario && is_relative ? strrchr(scenario, '/') : NULL;
    return bl_arena_print(arena, "%.*s%s", slash ? (int)(slash + 1 - scenario) : 0,
                          slash ? scenario : "", name);
}

bool bl_antennas_read(bl_antennas *side, bool are_outputs, const bl_settings *settings,
                      bl_port_surroundings surroundings, bl_error *error)
{
    const bl_setting *list = bl_settings_find(settings, are_outputs ? "output" : "input");
    bl_arena *arena = surroundings.arena;
    bool insecure = false;
    if (!list)
        return true;
    bl_radio_port shared = {.origin = bl_arena_print(arena, "%s", list->origin),
                            .is_output = are_outputs,
                            .channels = 1,
                            .sample_rate = NAN,
                            .frequency = NAN,
                            .descriptor = -1};
    if (!bl_settings_switch(settings, "insecure", &insecure, error) ||
        !read_shared_options(&shared, settings, error))
        return false;
    char *names = bl_arena_print(arena, "%s", list->value);
    side->ports = BL_TAKE(arena, BL_MAX_ANTENNAS, bl_radio_port);
    while (names && !arena->failed) {
        const char *name = bl_text_trim_spaces(strsep(&names, ",\n"));
        if (!*name)
            return bl_fail(error, "%s: expected 1 to %d names with commas between", list->origin,
                           BL_MAX_ANTENNAS);
        bl_radio_port port = shared;
        port.name = locate(name, surroundings.scenario, arena);
        if (port.name &&
            (!init_port(&port, surroundings.zmq, insecure, error) || !add_ports(side, port, error)))
            return bl_port_blame(&port, error);
    }
    if (arena->failed)
        return bl_fail(error, "out of memory");
    return !shared.counts_vectors || bl_antennas_have_sockets(side) ||
           bl_settings_find(settings, "vector-length")->layer == BL_SHARED_LAYER ||
           bl_fail(error, "--vector-length is for outputs that are ZeroMQ sockets");
}

/* One file may feed several antennas, any number of outputs may be thrown away, and port 0 is
 * another port each time. */
static bool may_repeat(const bl_radio_port *port)
{
    if (port->context)
        return strcmp(strrchr(port->address, ':'), ":0") == 0;
    const bool is_regular_input = !port->is_output && bl_same_file(port->address, port->address);
    return strcmp(port->name, "-") != 0 &&
           (is_regular_input || strncmp(port->address, "/dev/", 5) == 0);
}

bool bl_ports_check_distinct(const bl_radio_port *earlier, const bl_radio_port *port,
                             bl_error *error)
{
    const bool is_same = strcmp(port->address, earlier->address) == 0 ||
                         bl_same_file(port->address, earlier->address);
    return !is_same || (may_repeat(port) && may_repeat(earlier)) ||
           bl_fail(error, "%s is given twice; each antenna needs an input and an output of its own",
                   port->name);
}

bool bl_antennas_sample_rate(const bl_antennas *inputs, double *rate, bl_error *error)
{
    for (const bl_radio_port *port = inputs->ports; port < inputs->ports + inputs->count; port++) {
        if (fabs(port->sample_rate / *rate - 1) > 1e-6) {
            bl_error_set(error, "its sample rate is %g Hz, and another input's %g Hz",
                         port->sample_rate, *rate);
            return bl_port_blame(port, error);
        }
        if (isnan(*rate))
            *rate = port->sample_rate;
    }
    return true;
}

bool bl_antennas_have_sockets(const bl_antennas *side)
{
    for (int a = 0; a < side->count; a++)
        if (side->ports[a].context)
            return true;
    return false;
}

size_t bl_antennas_least_queued(const bl_antennas *side)
{
    size_t least = SIZE_MAX;
    for (int a = 0; a < side->count; a++)
        least = BL_MIN(least, bl_queue_samples(&side->ports[a].queue));
    return least;
}

size_t bl_antennas_most_queued(const bl_antennas *side)
{
    size_t most = 0;
    for (int a = 0; a < side->count; a++)
        most = BL_MAX(most, bl_queue_samples(&side->ports[a].queue));
    return most;
}
