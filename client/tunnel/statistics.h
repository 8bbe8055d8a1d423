/* What a tunnel says of itself each second. docs/reference/tunnel.md lists the fields. */
#pragma once

#include "tunnel/direction.h"

/* Takes the traffic of the last `interval` seconds from both directions. */
json_t *bl_tunnel_statistics(bl_direction directions[2], const char *id, double interval);

/* Writes one interval's statistics for a person to read. */
void bl_tunnel_write_line(const json_t *statistics, FILE *out);
