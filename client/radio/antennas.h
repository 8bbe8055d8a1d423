/* The ports with which a radio sends or listens, from --input or --output. */
#pragma once

#include "base/arena.h"
#include "options/arguments.h"
#include "radio/port.h"

extern const bl_flag_table bl_port_flags;

/* Starts as {0}. */
typedef struct {
    int count;
    bl_radio_port *ports;
} bl_antennas;

/* What making ports takes, besides their options. */
typedef struct {
    void *zmq;
    bl_arena *arena;
    const char *scenario; /* the path of the file that names them, or NULL */
} bl_port_surroundings;

/* Makes a port for each antenna, and checks its name and its file, but opens nothing. It logs how
 * it will read a file that does not say. Without that option, the side has no antennas. */
bool bl_antennas_read(bl_antennas *side, bool are_outputs, const bl_settings *settings,
                      bl_port_surroundings surroundings, bl_error *error);

/* Refuses a file or an address that two antennas cannot share. */
bool bl_ports_check_distinct(const bl_radio_port *earlier, const bl_radio_port *port,
                             bl_error *error);

/* Sets a *rate that is NaN to the sample rate that the inputs' files state. False if any differ. */
bool bl_antennas_sample_rate(const bl_antennas *inputs, double *rate, bl_error *error);

/* Whether any of the side's ports is a ZeroMQ socket. */
bool bl_antennas_have_sockets(const bl_antennas *side);

/* The fewest samples that any of the side's ports has in its queue. */
size_t bl_antennas_least_queued(const bl_antennas *side);

/* The most samples that any of the side's ports has in its queue. */
size_t bl_antennas_most_queued(const bl_antennas *side);

/* Puts the port's option and name in front of the error's text. Always false. */
bool bl_port_blame(const bl_radio_port *port, bl_error *error);
