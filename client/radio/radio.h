/* A radio's ports, and what happens to them when the program behind its sockets comes and goes. */
#pragma once

#include "radio/antennas.h"

#include <stdint.h>

typedef struct {
    const char *name;
    bl_antennas inputs, outputs;
    bool is_waited_for; /* it counts as present even while it is not there */

    bool is_present;
    uint64_t offset;      /* the clock's sample at which it joined, which is its own sample 0 */
    double partial_since; /* when only some of its sockets began to have a peer, or 0 */
    double held_seconds;  /* for which the clock has waited for it */
} bl_radio;

/* The radio's ports in turn, inputs first, and then NULL. */
bl_radio_port *bl_radio_port_at(const bl_radio *radio, int index);

/* Whether the radio has a socket that tells when it is there. */
bool bl_radio_comes_and_goes(const bl_radio *radio);

/* Lets the radio leave, and join at this sample of the clock, as its ports' peers have. Call it
 * whenever they have been served. It logs what happens, and fails only if out of memory. */
bool bl_radio_update(bl_radio *radio, uint64_t sample, bl_error *error);
