/* Modulation and coding schemes: NR's, with its transport block sizes, from 3GPP TS 38.214, and
 * Wi-Fi's, from IEEE 802.11. */
#pragma once

#include <stddef.h>

enum { BL_MCS_TABLES = 3, BL_MOST_MCS = 29 };

typedef struct {
    int symbol_bits;
    double rate; /* times 1024 */
} bl_mcs;

/* How many schemes a table has. The tables count from 1. */
int bl_mcs_count(int table);

/* One scheme of a table, counting from 0. */
bl_mcs bl_mcs_at(int table, int index);

/* The bits of a transport block, for so many data elements in each of so many resource blocks. */
size_t bl_transport_block_bits(bl_mcs mcs, int layers, int elements, int resource_blocks);

/* Wi-Fi's schemes up to 1024-QAM. */
enum { BL_WIFI_MCS_COUNT = 12 };

typedef struct {
    int symbol_bits;
    int rate[2]; /* in lowest terms */
} bl_wifi_mcs;

/* One of Wi-Fi's schemes, counting from 0. */
bl_wifi_mcs bl_wifi_mcs_at(int index);
