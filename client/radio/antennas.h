/* The ports on one side of the channel, from --input or --output. */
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

/* Makes a port for each antenna, and checks its name and its file, but opens nothing. It logs how
 * it will read a file that does not say. `context` is ZeroMQ's. */
bool bl_antennas_read(bl_antennas *side, bool are_outputs, const bl_settings *settings,
                      void *context, bl_arena *arena, bl_error *error);

/* Refuses a file or an address that two antennas cannot share. */
bool bl_antennas_check_distinct(const bl_antennas *inputs, const bl_antennas *outputs,
                                bl_error *error);

/* The sample rate that the inputs' files state, or NaN. False if they differ. */
bool bl_antennas_sample_rate(const bl_antennas *inputs, double *rate, bl_error *error);

/* Whether any of the side's ports is a ZeroMQ socket. */
bool bl_antennas_have_sockets(const bl_antennas *side);

/* Puts the port's option and name in front of the error's text. Always false. */
bool bl_port_blame(const bl_radio_port *port, bl_error *error);
