/* A network from a scenario file, whose sections are its radios and its links. */
#pragma once

#include "network/network.h"

/* Builds the network. `tables` has all the options of `fade`, and the flags override the file's.
 * `whole` gets the settings of the whole network, and is for the caller to free. */
bool bl_network_load(bl_network *network, const char *path, const bl_flag_table *const *tables,
                     const bl_settings *flags, bl_settings *whole, bl_error *error);
