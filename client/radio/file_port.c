/* Raw complex floats in a file or a pipe. */
#include "radio/port.h"

#include "base/log.h"
#include "input/array_file.h"
#include "input/files.h"
#include "radio/sigmf.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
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
    if (is_pipe(port->address) && !(is_standard(port) && !port->is_output)) {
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
    bl_sample_queue *queue = &port->queue;
    if (poll(&(struct pollfd){port->descriptor, POLLIN}, 1, 0) <= 0)
        return true;
    void *room = bl_queue_reserve(queue, READ_BYTES);
    const ssize_t got = room ? read(port->descriptor, room, READ_BYTES) : -1;
    if (got < 0)
        return errno == EAGAIN || errno == EINTR ||
               bl_fail(error, "cannot read it: %s", strerror(errno));
    queue->end += (size_t)got;
    port->has_ended = got == 0;
    const size_t spare = bl_queue_bytes(queue) % sizeof(float complex);
    if (port->has_ended && spare) {
        bl_log("warning: %s ends with %zu bytes of a sample, which are left out", port->name,
               spare);
        queue->end -= spare;
    }
    return true;
}

static bool give(bl_radio_port *port, bl_error *error)
{
    if (port->descriptor < 0 && !open_port(port, error))
        return false;
    if (port->descriptor < 0)
        return true;
    const ssize_t put =
        write(port->descriptor, bl_queue_front(&port->queue), bl_queue_bytes(&port->queue));
    port->queue.start += put > 0 ? (size_t)put : 0;
    return put >= 0 || errno == EAGAIN || errno == EINTR ||
           bl_fail(error, "cannot write it: %s", strerror(errno));
}

static bool serve(bl_radio_port *port, bool may_move, bl_error *error)
{
    return !may_move || (port->is_output ? give : take)(port, error);
}

static int list_waits(const bl_radio_port *port, bool may_move, zmq_pollitem_t *items)
{
    *items = (zmq_pollitem_t){NULL, port->descriptor, port->is_output ? ZMQ_POLLOUT : ZMQ_POLLIN};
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
    if (bl_array_format_of(path) != BL_OTHER_FILE || bl_has_extension(path, "wav") ||
        bl_has_extension(path, "sigmf"))
        return bl_fail(error,
                       "it has a header or is an archive, and raw complex floats are needed, as "
                       "numpy's tofile writes complex64");
    return !S_ISREG(status.st_mode) || status.st_size % (off_t)sizeof(float complex) == 0 ||
           bl_fail(error, "its %lld bytes are no whole number of cf32 samples, which have 8 each",
                   (long long)status.st_size);
}

bool bl_file_port_init(bl_radio_port *port, bl_error *error)
{
    static const bl_port_kind kind = {open_port, serve, list_waits, close_port};
    port->kind = &kind;
    port->descriptor = -1;
    port->is_sigmf = bl_sigmf_name(port->name, "data", port->address);
    if (is_standard(port))
        snprintf(port->address, sizeof port->address, "/proc/self/fd/%d", port->is_output);
    else if (!port->is_sigmf)
        snprintf(port->address, sizeof port->address, "%s", port->name);
    return port->is_output || is_standard(port) || check_input(port->address, error);
}
