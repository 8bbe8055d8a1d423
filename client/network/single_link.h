/* The network that flags alone describe: one radio sends, another listens, and the clock waits for
 * both. */
#pragma once

#include "network/network.h"

/* --snr and --signal-power */
extern const bl_flag_table bl_snr_flags;

typedef struct {
    double snr_db; /* NaN if it is not stated */
    double signal_power;
    bool has_warned; /* of the power */
} bl_single_link;

/* Builds the network from the flags. */
bool bl_single_link_read(bl_single_link *single, bl_network *network, const bl_settings *flags,
                         bl_error *error);

/* Warns once if the inputs' power is far from the stated one. Before the end, it first waits for
 * enough samples to judge by. */
void bl_single_link_check_power(bl_single_link *single, const bl_network *network, bool has_ended);

/* Returns the report of a run that has taken so many seconds, for the caller to release. */
json_t *bl_single_link_summary(const bl_single_link *single, const bl_network *network,
                               double seconds);

/* Writes that report as text. */
void bl_single_link_write(const bl_network *network, const json_t *summary, FILE *out);
