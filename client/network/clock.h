/* The network's one clock, which moves samples from the radios' inputs through the air to their
 * outputs. It moves on when every radio that is present has sent its samples and has room for more.
 * So a slow radio slows all, and nothing is dropped. */
#pragma once

#include "network/network.h"

/* Carries the samples that are ready, but none from number `until` on. If none is ready, it first
 * waits a moment for the ports, or for one of the caller's sockets, which end with NULL. */
bool bl_clock_advance(bl_network *network, uint64_t until, void *const *sockets, bl_error *error);

/* Whether the inputs have ended or enough samples are done, and the outputs have taken them all. */
bool bl_clock_is_done(const bl_network *network);

/* Carries the samples that are already here, so that they still reach the files. */
bool bl_clock_flush(bl_network *network, bl_error *error);

/* Logs the ports that the clock is waiting for, each only once. */
void bl_clock_log_holders(const bl_network *network);
