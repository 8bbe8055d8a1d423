/* Builds a network piece by piece, from settings. A scenario and the flags of one link both use it.
 */
#pragma once

#include "network/network.h"

/* The options of the whole network, and those of a radio or of a link that only a scenario has. */
extern const bl_flag_table bl_network_flags, bl_radio_flags, bl_two_way_flags;

/* --trace, for a radio or a link. */
extern const bl_flag_table bl_trace_flags;

/* Takes room for the radios, and for so many links of one direction each. */
bool bl_network_reserve(bl_network *network, size_t links, bl_error *error);

/* Adds a radio with the ports that the settings name. `scenario` is the path of their file, or
 * NULL. */
bool bl_network_add_radio(bl_network *network, const char *name, const bl_settings *settings,
                          const char *scenario, bl_error *error);

/* Reads the sample rate and the number of samples, once all radios are there. */
bool bl_network_read_clock(bl_network *network, const bl_settings *settings, bl_error *error);

/* Reads a radio's power and its noise. The key chooses that noise. */
bool bl_network_read_levels(bl_network *network, int radio, const bl_settings *settings,
                            const char *scenario, uint64_t key, bl_error *error);

/* One direction of a link. */
typedef struct {
    int from, to;
    bool is_way_back; /* the settings' transmitter is `to` */
    uint64_t key;     /* chooses the fading */
} bl_link_ends;

/* Adds one direction of a link, with its channel and its controls. */
bool bl_network_add_link(bl_network *network, bl_link_ends ends, const bl_settings *settings,
                         const char *scenario, bl_error *error);

/* Settles how much of each radio's past is kept, once all links are there. */
bool bl_network_read_longest_delay(bl_network *network, const bl_settings *settings,
                                   bl_error *error);

/* Reads --seed, which is 1 by default. */
bool bl_network_read_seed(const bl_settings *settings, uint64_t *seed, bl_error *error);
