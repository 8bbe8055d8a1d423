/* What a network has carried: each radio's presence and power, and each link's settings and SNR. */
#pragma once

#include "network/network.h"

/* The network's sums at some moment. A report covers what has happened since. */
typedef struct bl_network_mark bl_network_mark;

/* Makes a mark for this moment, in the network's arena. Returns NULL if that is out of memory. */
bl_network_mark *bl_network_mark_take(bl_network *network);

/* Moves the mark to this moment. */
void bl_network_mark_move(bl_network_mark *mark, const bl_network *network);

/* Returns the report on the time since the mark, for the caller to release. */
json_t *bl_network_report(const bl_network *network, const bl_network_mark *since);

/* Writes a report as text: a line for the clock and the radios, and one for each link. */
void bl_network_report_write(const json_t *report, FILE *out);
