/* The radios of `beamlink fade`, and the air between them. With flags alone there are two radios
 * and one link. */
#pragma once

#include "air/air.h"
#include "radio/radio.h"

#include <jansson.h>

enum { BL_MOST_RADIOS = 64, BL_MOST_PORTS = 256 /* of all radios together */ };

/* Starts as {0} with ZeroMQ's context. */
typedef struct {
    void *zmq;
    bl_arena arena;
    bl_air air;
    bl_radio radios[BL_MOST_RADIOS]; /* each is the radio of the same number in the air */
    bool knows_rate;                 /* without that, the sample rate is 1 */
    /* The outputs' messages follow the lengths of the inputs', which suits one flowgraph on both
     * sides. */
    bool guesses_vectors;
    uint64_t most_samples;

    /* The ports of all radios. */
    int port_count;
    bl_radio_port *ports[BL_MOST_PORTS];
} bl_network;

/* Takes the air's memory, and opens the ports. */
bool bl_network_open(bl_network *network, const bl_kernels *kernels, bl_error *error);

/* Returns the number of the radio with this name, or -1 with an error that lists the names. */
int bl_network_find_radio(const bl_network *network, const char *name, bl_error *error);

/* Standard output, unless samples go there. */
FILE *bl_network_report_stream(const bl_network *network);

/* The samples of the inputs that were no numbers, and those of the outputs that were too large. */
typedef struct {
    uint64_t zeroed, clipped;
} bl_sample_faults;

/* Counts those over all ports. */
bl_sample_faults bl_network_faults(const bl_network *network);

/* Warns of clipping. False if most of a file was no numbers, which a stray fault does not explain.
 */
bool bl_network_check_samples(const bl_network *network, bl_error *error);

/* Closes the ports, however far they were opened, and ends ZeroMQ's context, whose other sockets
 * must be closed. With a summary, the output files are kept, and SigMF's metadata takes from it. */
bool bl_network_close(bl_network *network, const json_t *summary, bl_error *error);

/* Frees the network's memory. */
void bl_network_free(bl_network *network);
