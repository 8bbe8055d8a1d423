/* How NR's shared channel codes a transport block, from 3GPP TS 38.212, clause 6.2: a CRC, code
 * blocks with CRCs of their own, LDPC, and rate matching from a ring. */
#pragma once

#include "fec/crc.h"
#include "fec/ldpc.h"

enum { BL_REDUNDANCY_VERSIONS = 4 };

/* What a slot has room for. All zero for a code that is not in a slot. */
typedef struct {
    size_t coded_bits;
    int symbol_bits, layers;
} bl_transport;

typedef struct {
    bl_transport room;
    size_t bits, blocks;
    bl_crc crc;         /* of the whole transport block */
    size_t share;       /* of those bits and that CRC, in each code block */
    bl_ldpc_plan block; /* one code block, whose `bits` include its own CRC if there are several */
} bl_transport_plan;

/* Works out the code blocks for a transport block of one of the standard's sizes. */
bl_transport_plan bl_transport_plan_of(const bl_ldpc *code, bl_transport room, size_t bits);

/* How many bits a code block sends. */
size_t bl_transport_sent(const bl_transport_plan *plan, size_t block);

/* Consecutive bits of a codeword. */
typedef struct {
    size_t start, count;
} bl_ring_run;

/* The run of a code block's ring that follows the first `done` of the `sent` bits of a redundancy
 * version. Runs end at the fillers, and at the codeword's end. */
bl_ring_run bl_transport_run(const bl_transport_plan *plan, int version, size_t done, size_t sent);

/* Where the standard's interleaver puts bit i of the `sent` bits of a code block. */
static inline size_t bl_transport_interleave(const bl_transport_plan *plan, size_t i, size_t sent)
{
    const size_t bits = (size_t)plan->room.symbol_bits, symbols = sent / bits;
    return i % symbols * bits + i / symbols;
}
