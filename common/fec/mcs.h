/* NR's modulation and coding schemes, and its transport block sizes, from 3GPP TS 38.214. */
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
