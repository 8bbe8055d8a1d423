/* Where one antenna's samples come from or go to: a file, a pipe, or a ZeroMQ socket. */
#pragma once

#include "base/file.h"
#include "radio/sample_queue.h"

#include <limits.h>
#include <string.h>
#include <zmq.h>

typedef struct bl_radio_port bl_radio_port;

/* None of these waits. */
typedef struct {
    /* Once all ports have been checked. */
    bool (*open)(bl_radio_port *port, bl_error *error);
    /* Notes what has happened to the peer. Then, if `may_move`, it adds to an input's queue or
     * takes from an output's. */
    bool (*serve)(bl_radio_port *port, bool may_move, bl_error *error);
    /* Writes up to two things to poll before that is worth doing again, and returns how many. */
    int (*list_waits)(const bl_radio_port *port, bool may_move, zmq_pollitem_t *items);
    /* Keeps an output only if `commits`. */
    bool (*close)(bl_radio_port *port, bool commits, bl_error *error);
} bl_port_kind;

struct bl_radio_port {
    const char *name; /* as it was typed */
    bool is_output;
    const bl_port_kind *kind;
    char address[PATH_MAX]; /* the data's path, or the socket's endpoint */
    bl_sample_queue queue;
    bool has_ended; /* an input has no more */
    /* When its peer went away, or 0. It then rests until this is 0 again, so that the antennas can
     * be brought into line before the next peer's samples. */
    double left_at;

    /* Of a file. */
    bool is_sigmf;
    int descriptor;
    bl_output output;

    /* Of a socket. */
    bool is_on_request, is_asking, has_peer;
    void *context, *socket, *monitor;
    double retry_at;
};

/* These two fill in the kind and the address, from the name, and open nothing. */
bool bl_file_port_init(bl_radio_port *port, bl_error *error);
bool bl_zmq_port_init(bl_radio_port *port, void *context, bool may_leave_loopback, bl_error *error);

static inline bool bl_names_a_socket(const char *name)
{
    return strstr(name, "://") != NULL;
}
