/* A TUN device, whose reads and writes are whole IP packets. */
#pragma once

#include "base/error.h"

#include <limits.h>
#include <net/if.h>

typedef struct {
    char space[NAME_MAX + 1]; /* a network namespace as `ip netns` names it, or "" for our own */
    char name[IF_NAMESIZE];
} bl_device_name;

/* From NAME or NAMESPACE/NAME. False if it is neither. */
bool bl_device_name_parse(bl_device_name *device, const char *text);

/* Attaches to the device, or makes it if there is none, and logs which. Returns a descriptor that
 * never blocks, or -1. A device that was made goes when that is closed. */
int bl_tun_open(const bl_device_name *device, bl_error *error);
