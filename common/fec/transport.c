#include "fec/transport.h"

#include "base/error.h"

#include <assert.h>

bl_transport_plan bl_transport_plan_of(const bl_ldpc *code, bl_transport room, size_t bits)
{
    enum { LONGEST_WITH_SHORT_CRC = 3824 };
    const int base_graph = bl_ldpc_base_graph(bits, (size_t)code->rate[0], (size_t)code->rate[1]);
    const size_t longest = bl_ldpc_longest_block(base_graph), block_crc = (size_t)bl_crc_24b.length;
    bl_transport_plan plan = {
        .room = room, .bits = bits, .crc = bits > LONGEST_WITH_SHORT_CRC ? bl_crc_24a : bl_crc_16};
    const size_t checked = bits + (size_t)plan.crc.length;
    plan.blocks =
        checked <= longest ? 1 : (checked + longest - block_crc - 1) / (longest - block_crc);
    plan.share = checked / plan.blocks;
    assert(checked % plan.blocks == 0);
    plan.block = bl_ldpc_whole_block(base_graph, plan.share + (plan.blocks > 1 ? block_crc : 0));
    return plan;
}

/* Each block gets whole symbols on all layers, and the later blocks get the spare ones. */
size_t bl_transport_sent(const bl_transport_plan *plan, size_t block)
{
    const size_t unit = (size_t)plan->room.layers * (size_t)plan->room.symbol_bits;
    const size_t units = plan->room.coded_bits / unit;
    return unit * (units / plan->blocks + (block >= plan->blocks - units % plan->blocks));
}

bl_ring_run bl_transport_run(const bl_transport_plan *plan, int version, size_t done, size_t sent)
{
    /* Table 5.4.2.1-2, in columns after the skipped ones. */
    static const size_t starts[2][BL_REDUNDANCY_VERSIONS] = {{0, 17, 33, 56}, {0, 13, 25, 43}};
    const bl_ldpc_plan *block = &plan->block;
    const size_t z = (size_t)block->z, first = (size_t)block->skipped_columns * z;
    const size_t parity = (size_t)block->information_columns * z;
    const size_t systematic = block->bits - first; /* bits of the ring before the fillers */
    const size_t ring = systematic + (size_t)block->columns * z - parity;

    /* Places count round the ring without its fillers. */
    const size_t start = first + starts[block->base_graph - 1][version] * z;
    const size_t origin =
        start <= block->bits ? start - first : systematic + BL_MAX(start, parity) - parity;
    const size_t place = (origin + done) % ring;
    if (place < systematic)
        return (bl_ring_run){.start = first + place,
                             .count = BL_MIN(systematic - place, sent - done)};
    return (bl_ring_run){.start = parity + place - systematic,
                         .count = BL_MIN(ring - place, sent - done)};
}
