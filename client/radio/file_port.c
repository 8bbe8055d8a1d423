/* Samples with no header, in a file or a pipe. SigMF's metadata may lie beside the file. */
#include "radio/port.h"

#include "arrays/array_file.h"
#include "base/log.h"
#include "output/sigmf_meta.h"
#include "radio/sigmf.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { READ_BYTES = 1 << 17 };

static bool is_pipe(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
}

static bool is_standard(const bl_radio_port *port)
{
    return strcmp(port->name, "-") == 0;
}

/* A pipe is opened anew, so that not waiting for it changes nothing for other programs. One with no
 * reader yet is tried again later. */
static bool open_port(bl_radio_port *port, bl_error *error)
{
    const int mode = port->is_output ? O_WRONLY : O_RDONLY;
    port->is_pipe = is_pipe(port->address);
    if (port->is_pipe && !(is_standard(port) && !port->is_output)) {
        port->descriptor = open(port->address, mode | O_NONBLOCK | O_CLOEXEC);
        if (port->descriptor >= 0 || (errno == ENXIO && !is_standard(port)))
            return true;
    }
    if (is_standard(port))
        port->descriptor = dup(port->is_output ? STDOUT_FILENO : STDIN_FILENO);
    else if (!port->is_output)
        port->descriptor = open(port->address, mode | O_CLOEXEC);
    else if (bl_output_open(&port->output, port->address, 0666, error))
        port->descriptor = dup(fileno(port->output.stream));
    else
        return false;
    return port->descriptor >= 0 || bl_fail(error, "cannot open it: %s", strerror(errno));
}

static bool take(bl_radio_port *port, bl_error *error)
{
    if (poll(&(struct pollfd){.fd = port->descriptor, .events = POLLIN}, 1, 0) <= 0)
        return true;
    void *room = bl_port_reserve(port, READ_BYTES);
    const ssize_t got = room ? read(port->descriptor, room, READ_BYTES) : -1;
    if (got < 0)
        return errno == EAGAIN || errno == EINTR ||
               bl_fail(error, "cannot read it: %s", strerror(errno));
    if (got == 0)
        bl_port_end(port);
    return got == 0 || bl_port_accept(port, (size_t)got, error);
}

/* A pipe may take part of a sample, which then stays in the queue until the rest has gone. */
static bool give(bl_radio_port *port, bl_error *error)
{
    if (port->descriptor < 0 && !open_port(port, error))
        return false;
    if (port->descriptor < 0)
        return true;
    const size_t count = bl_queue_samples(&port->queue), size = bl_sample_bytes(port->format);
    const char *bytes = bl_port_peek(port, count);
    const ssize_t put =
        bytes ? write(port->descriptor, bytes + port->written, count * size - port->written) : -1;
    if (put < 0 && errno == EPIPE && port->may_lose_reader) {
        bl_log("warning: %s has lost its reader, and gets no more samples", port->name);
        bl_port_remove(port, count);
        port->has_ended = true;
        return true;
    }
    if (put < 0)
        return errno == EAGAIN || errno == EINTR ||
               bl_fail(error, "cannot write it: %s", strerror(errno));
    port->written += (size_t)put;
    bl_port_remove(port, port->written / size);
    port->written %= size;
    return true;
}

static bool serve(bl_radio_port *port, bool may_move, bl_error *error)
{
    return !may_move || (port->is_output ? give : take)(port, error);
}

static int list_waits(const bl_radio_port *port, bool may_move, zmq_pollitem_t *items)
{
    *items = (zmq_pollitem_t){.socket = NULL,
                              .fd = port->descriptor,
                              .events = port->is_output ? ZMQ_POLLOUT : ZMQ_POLLIN};
    return may_move && port->descriptor >= 0;
}

static bool close_port(bl_radio_port *port, bool commits, bl_error *error)
{
    if (port->descriptor >= 0)
        close(port->descriptor);
    if (commits && port->output.stream)
        return bl_output_commit(&port->output, error);
    bl_output_abandon(&port->output);
    return true;
}

static bool check_input(const char *path, bl_error *error)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return bl_fail(error, "cannot read %s: %s", path, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return bl_fail(error, "it is a directory");
    return bl_array_format_of(path) == BL_OTHER_FILE ||
           bl_fail(error,
                   "it has a header, and raw samples are needed, as NumPy's tofile and MATLAB's "
                   "fwrite give them");
}

/* Raw samples under such a name would be misread by whatever opens them next. */
static bool check_output(const char *path, bl_error *error)
{
    static const char *const others[] = {"npy",  "npz",  "mat", "h5", "hdf5", "csv",  "txt",
                                         "json", "flac", "zip", "gz", "tar",  "sigmf"};
    for (size_t i = 0; i < BL_COUNT(others); i++)
        if (bl_has_extension(path, others[i]))
            return bl_fail(
                error,
                "fade does not write .%s files. Name a .wav or a .sigmf-data file, or a raw "
                "one such as .cf32, which NumPy's fromfile reads as complex64",
                others[i]);
    return true;
}

/* The name's ending counts unless an option has stated the format. */
static void choose_format(bl_radio_port *port)
{
    const char *dot = strrchr(port->name, '.');
    bl_sample_format named;
    const bool is_named = dot && bl_sample_format_parse(&named, dot + 1);
    if (is_named && !port->format.bits)
        port->format = named;
    else if (is_named && !bl_same_sample_format(named, port->format))
        bl_log("warning: %s is %s as %s, despite its name", port->name,
               port->is_output ? "written" : "read", bl_sample_format_name_of(port->format).ours);
}

bool bl_file_port_init(bl_radio_port *port, bl_error *error)
{
    static const bl_port_kind kind = {
        .open = open_port, .serve = serve, .list_waits = list_waits, .close = close_port};
    port->kind = &kind;
    port->is_sigmf = bl_sigmf_name(port->name, "data", port->address);
    if (is_standard(port)) {
        snprintf(port->address, sizeof port->address, "/proc/self/fd/%d", port->is_output);
        return true;
    }
    if (port->is_sigmf)
        return port->is_output || (check_input(port->address, error) && bl_sigmf_load(port, error));
    snprintf(port->address, sizeof port->address, "%s", port->name);
    choose_format(port);
    return port->is_output ? check_output(port->address, error) : check_input(port->address, error);
}
