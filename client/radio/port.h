/* Where one antenna's samples come from or go to: a file, a pipe, or a ZeroMQ socket. */
#pragma once

#include "base/file.h"
#include "radio/sample_format.h"
#include "radio/sample_queue.h"

#include <limits.h>
#include <stdint.h>
#include <zmq.h>

typedef struct bl_radio_port bl_radio_port;

/* ZeroMQ's pairs of sockets: PUSH and PULL, REP and REQ, PUB and SUB. */
typedef enum { BL_PUSHED, BL_REQUESTED, BL_PUBLISHED } bl_socket_pattern;

/* None of these waits. */
typedef struct {
    /* Once all ports have been checked. */
    bool (*open)(bl_radio_port *port, bl_error *error);
    /* Notes what has happened to the peer. Then, if `may_move`, it adds to an input's queue or
     * takes from an output's. */
    bool (*serve)(bl_radio_port *port, bool may_move, bl_error *error);
    /* Writes up to two things to poll before that is worth doing again, and returns how many. NULL
     * if the port is always ready. */
    int (*list_waits)(const bl_radio_port *port, bool may_move, zmq_pollitem_t *items);
    /* Keeps an output only if `commits`. */
    bool (*close)(bl_radio_port *port, bool commits, bl_error *error);
} bl_port_kind;

struct bl_radio_port {
    const char *name;   /* as it was typed */
    const char *origin; /* where that was, such as "--input" */
    bool is_output;
    const bl_port_kind *kind;
    char address[PATH_MAX]; /* the data's path, or the socket's endpoint */
    bl_sample_queue queue;
    bool has_ended; /* an input has no more, or an output takes no more */
    bool is_joined; /* it goes in step with the clock; otherwise it is silent, or deaf */
    /* When its peer went away, or 0. It then rests until this is 0 again, so that the antennas can
     * be brought into line before the next peer's samples. */
    double left_at;

    bl_sample_format format;
    bool format_is_guessed; /* nothing has stated it, and no sample has been looked at yet */
    int channel, channels;  /* an input file may hold the samples of several antennas, in turn */
    double sample_rate;     /* that the file states, or NaN */
    double frequency;       /* the same for the carrier */
    bl_sample_queue bytes; /* in the format: an input's before, and an output's after, converting */
    uint64_t zeroed,
        clipped; /* samples of an input that were no numbers, and of an output too large */

    /* Of a file. */
    bool is_sigmf, is_pipe;
    bool may_lose_reader; /* an output's pipe may be closed, and it has then ended */
    int descriptor;
    size_t written; /* bytes of an output's next sample */
    bl_output output;
    void *container; /* libsndfile's or libarchive's handle */

    /* Of a socket. */
    bl_socket_pattern pattern;
    bool is_asking;
    int peers, strangers; /* connections that have finished their handshake, and that have not */
    void *context, *socket, *monitor;
    double retry_at;
    /* An input's messages have all been multiples of so many samples, and an output's are made so.
     * 0 if that is not known. */
    size_t vector_length;
    bool counts_vectors; /* a request's count is of such vectors, and not of samples */
};

/* Whether the port is a PUB socket, which drops the samples that its readers are too slow for. */
static inline bool bl_port_publishes(const bl_radio_port *port)
{
    return port->context && port->is_output && port->pattern == BL_PUBLISHED;
}

/* Makes the port a file or a pipe of raw samples. It fills in the kind and the address from the
 * name, and what any metadata says of the samples. It leaves nothing open. */
bool bl_file_port_init(bl_radio_port *port, bl_error *error);

/* Makes the port a WAV file, and reads what an input's header says of its samples. It leaves
 * nothing open. */
bool bl_wav_port_init(bl_radio_port *port, bl_error *error);

/* Makes the port a SigMF archive, and reads what its metadata says of the samples. It leaves
 * nothing open. */
bool bl_archive_port_init(bl_radio_port *port, bl_error *error);

/* Makes the port a ZeroMQ socket of the kind that its name gives, and checks its address. It leaves
 * nothing open. */
bool bl_zmq_port_init(bl_radio_port *port, void *context, bool may_leave_loopback, bl_error *error);

/* Returns room for so many bytes of an input, in its format, or NULL if out of memory. */
void *bl_port_reserve(bl_radio_port *port, size_t size);

/* Takes the bytes that were put in the room from bl_port_reserve. They may end inside a sample. */
bool bl_port_accept(bl_radio_port *port, size_t size, bl_error *error);

/* Marks the end of an input, and warns if that is inside a sample. */
void bl_port_end(bl_radio_port *port);

/* Returns an output's next `count` samples in its format, or NULL if out of memory. They stay in
 * the queue. */
const void *bl_port_peek(bl_radio_port *port, size_t count);

/* Removes samples that have been sent from an output's queue. */
void bl_port_remove(bl_radio_port *port, size_t count);
