/* A TUN device. Its descriptor keeps working when the device moves to another network namespace. */
#pragma once

#include "base/error.h"

/* Makes the device, or attaches to one that was made for this user. Returns a descriptor that never
 * waits, and reads and writes one IP packet at a time; or -1. */
int bl_tun_open(const char *name, bl_error *error);
