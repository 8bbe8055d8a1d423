/* A frame as one of NR's transport blocks, and its decoder, which combines redundancy versions. */
#include "base/error.h"
#include "fec/block_decoder.h"
#include "fec/code.h"

#include <string.h>

/* What is kept of a code block from one version to the next. All zero is nothing. */
typedef struct {
    float has_passed;                /* its CRC; `llrs` then holds its bits, as 0 and 1 */
    float is_heard[BL_LDPC_COLUMNS]; /* some bit of that column has been sent */
    float llrs[];                    /* of the codeword; only the heard columns count */
} soft_block;

static bl_transport_plan plan_of(const bl_code *code, size_t bits)
{
    return bl_transport_plan_of(&code->ldpc, code->transport, bits);
}

static size_t length_of(const bl_transport_plan *plan)
{
    return (size_t)plan->block.columns * (size_t)plan->block.z;
}

static size_t soft_floats(const bl_transport_plan *plan)
{
    return sizeof(soft_block) / sizeof(float) + length_of(plan);
}

/* The encoder's words are the codewords, and then the transport block with its CRC. */
static bl_code_sizes sizes(const bl_code *code, size_t bits)
{
    const bl_transport_plan plan = plan_of(code, bits);
    return (bl_code_sizes){.sent = plan.room.coded_bits,
                           .encoded = plan.blocks * (length_of(&plan) + plan.share),
                           .rate = (double)bits / (double)plan.room.coded_bits,
                           .blocks = plan.blocks,
                           .soft = plan.blocks * soft_floats(&plan)};
}

static void encode(const bl_code *code, const uint32_t *bits, size_t count, uint32_t *words)
{
    const bl_transport_plan plan = plan_of(code, count);
    const size_t information = (size_t)plan.block.information_columns * (size_t)plan.block.z;
    uint32_t *checked = memcpy(words + plan.blocks * length_of(&plan), bits, count * sizeof *bits);
    bl_crc_append(plan.crc, checked, count);
    bl_ldpc_graph graph;
    bl_ldpc_graph_of(&code->ldpc, &plan.block, &graph);
    for (size_t block = 0; block < plan.blocks; block++, words += length_of(&plan)) {
        memcpy(words, checked + block * plan.share, plan.share * sizeof *words);
        memset(words + plan.share, 0, (information - plan.share) * sizeof *words);
        if (plan.blocks > 1)
            bl_crc_append(bl_crc_24b, words, plan.share);
        bl_ldpc_encode(&plan.block, &graph, words);
    }
}

static void list_sent(const bl_code *code, size_t bits, int version, uint32_t *words)
{
    const bl_transport_plan plan = plan_of(code, bits);
    for (size_t block = 0; block < plan.blocks; block++) {
        const size_t sent = bl_transport_sent(&plan, block);
        for (size_t done = 0; done < sent;) {
            const bl_ring_run run = bl_transport_run(&plan, version, done, sent);
            for (size_t i = 0; i < run.count; i++, done++)
                words[bl_transport_interleave(&plan, done, sent)] =
                    (uint32_t)(block * length_of(&plan) + run.start + i);
        }
        words += sent;
    }
}

typedef struct {
    const bl_kernels *kernels;
    bl_transport_plan plan;
    bl_block_decoder blocks;
    size_t length;     /* of the frame's LLRs */
    uint32_t *sources; /* where each bit is among them, in the order in which it left its ring */
    float *received;   /* one block's LLRs, in that order */
    soft_block *own;   /* for a frame that has no soft buffer */
    float *llrs;       /* of one codeword */
    uint32_t *decoded; /* [block][bit], with their CRCs */
} transport_decoder;

static size_t in_whole_vectors(size_t count)
{
    return (count + BL_LANES - 1) / BL_LANES * BL_LANES;
}

static void *create_decoder(bl_arena *arena, const bl_kernels *kernels, const bl_code *code,
                            bl_code_frame frame)
{
    transport_decoder *d = BL_TAKE(arena, 1, transport_decoder);
    if (!d)
        return NULL;
    *d = (transport_decoder){
        .kernels = kernels, .plan = plan_of(code, frame.bits), .length = frame.length};
    const bl_transport_plan *plan = &d->plan;
    bl_block_decoder_init(&d->blocks, arena, kernels, &code->ldpc, &plan->block);
    d->blocks.decoding.has_full_checks = true;
    d->sources = BL_TAKE(arena, plan->room.coded_bits + BL_LANES, uint32_t);
    d->received =
        BL_TAKE(arena, in_whole_vectors(bl_transport_sent(plan, plan->blocks - 1)), float);
    d->own = (soft_block *)BL_TAKE(arena, soft_floats(plan), float);
    d->llrs = BL_TAKE(arena, d->blocks.room, float);
    d->decoded = BL_TAKE(arena, plan->blocks * plan->block.bits, uint32_t);
    if (arena->failed)
        return NULL;
    for (size_t block = 0, first = 0; block < plan->blocks; block++) {
        const size_t sent = bl_transport_sent(plan, block);
        for (size_t i = 0; i < sent; i++)
            d->sources[first + i] = frame.places[first + bl_transport_interleave(plan, i, sent)];
        first += sent;
    }
    return d;
}

/* Adds the block's received LLRs to their places in the ring. */
static void combine(const transport_decoder *d, int version, size_t sent, soft_block *soft)
{
    const size_t z = (size_t)d->plan.block.z;
    for (size_t done = 0; done < sent;) {
        const bl_ring_run run = bl_transport_run(&d->plan, version, done, sent);
        for (size_t column = run.start / z; column * z < run.start + run.count; column++) {
            if (soft->is_heard[column] == 0)
                memset(soft->llrs + column * z, 0, z * sizeof *soft->llrs);
            soft->is_heard[column] = 1;
        }
        for (size_t i = 0; i < run.count; i++)
            soft->llrs[run.start + i] += d->received[done + i];
        done += run.count;
    }
}

/* A row whose own parity column has not been heard tells the decoder nothing, and is left out. */
static void choose_rows(const transport_decoder *d, const soft_block *soft, bl_ldpc_graph *part)
{
    const bl_ldpc_graph *whole = &d->blocks.graph;
    const int first_parity = d->plan.block.information_columns;
    *part = (bl_ldpc_graph){.z = whole->z};
    for (int row = 0; row < whole->rows; row++) {
        if (row >= BL_NR_CORE_ROWS && soft->is_heard[first_parity + row] == 0)
            continue;
        const int first = part->starts[part->rows],
                  degree = whole->starts[row + 1] - whole->starts[row];
        memcpy(part->edges + first, whole->edges + whole->starts[row],
               (size_t)degree * sizeof *part->edges);
        part->starts[++part->rows] = first + degree;
        part->columns = first_parity + row + 1;
    }
}

static void load_codeword(const transport_decoder *d, const soft_block *soft, int columns)
{
    const size_t z = (size_t)d->plan.block.z;
    for (size_t column = 0; column < (size_t)columns; column++) {
        const float *from = soft->llrs + column * z;
        float *to = d->llrs + column * z;
        if (soft->is_heard[column] == 0)
            memset(to, 0, z * sizeof *to);
        else
            d->kernels->limit_llrs(from, z, to);
    }
}

/* A block of which nothing was received comes out as zeros, and those pass any CRC. */
static void keep_if_passed(const uint32_t *decoded, size_t count, soft_block *soft)
{
    size_t zeros = 0;
    while (zeros < count && !decoded[zeros])
        zeros++;
    if (soft->has_passed != 0 || zeros == count || !bl_crc_holds(bl_crc_24b, decoded, count))
        return;
    soft->has_passed = 1;
    for (size_t i = 0; i < count; i++)
        soft->llrs[i] = (float)decoded[i];
}

/* Decodes what has been combined, and returns the iterations. */
static uint32_t decode_block(transport_decoder *d, const soft_block *soft, uint32_t *decoded)
{
    bl_ldpc_graph graph;
    choose_rows(d, soft, &graph);
    load_codeword(d, soft, graph.columns);
    memset(decoded, 0, d->plan.block.bits * sizeof *decoded);
    return bl_block_decode(&d->blocks, &graph, d->llrs, d->plan.block.bits, 0, decoded);
}

static soft_block *soft_of(const transport_decoder *d, const bl_lone_frame *frame, size_t block)
{
    if (!frame->soft)
        return memset(d->own, 0, sizeof *d->own);
    return (soft_block *)(frame->soft + block * soft_floats(&d->plan));
}

static void decode_alone(void *decoder, const bl_lone_frame *frame, uint32_t *bits,
                         bl_decoder_effort *effort)
{
    transport_decoder *d = decoder;
    const bl_transport_plan *plan = &d->plan;
    const float scale = bl_frame_scale(d->kernels, frame->llrs, d->length, frame->nat);
    const uint32_t *sources = d->sources;
    bool has_given_up = false; /* on some block */
    for (size_t block = 0; block < plan->blocks; block++) {
        if (*effort->cancel)
            return;
        const size_t sent = bl_transport_sent(plan, block), first = block * plan->share;
        uint32_t *decoded = d->decoded + block * plan->block.bits;
        soft_block *soft = soft_of(d, frame, block);
        if (soft->has_passed != 0) {
            for (size_t i = 0; i < plan->share; i++)
                decoded[i] = soft->llrs[i] != 0;
        } else {
            d->kernels->collect_llrs(frame->llrs, sources, NULL, in_whole_vectors(sent), scale,
                                     d->received);
            combine(d, frame->version, sent, soft);
            const uint32_t iterations = decode_block(d, soft, decoded);
            has_given_up |= iterations == (uint32_t)d->blocks.decoding.iterations;
            effort->iterations[0] += iterations;
        }
        memcpy(bits + first, decoded, BL_MIN(plan->share, plan->bits - first) * sizeof *bits);
        sources += sent;
    }
    /* The blocks' CRCs matter only if there will be another attempt. */
    if (frame->soft && has_given_up && plan->blocks > 1)
        for (size_t block = 0; block < plan->blocks; block++)
            keep_if_passed(d->decoded + block * plan->block.bits, plan->block.bits,
                           soft_of(d, frame, block));
}

static bl_code_description describe(const bl_code *code)
{
    return bl_ldpc_codec.describe(code);
}

const bl_codec bl_transport_codec = {.is_soft = true,
                                     .llr_limit = BL_LDPC_LIMIT,
                                     .sizes = sizes,
                                     .encode = encode,
                                     .list_sent = list_sent,
                                     .create_decoder = create_decoder,
                                     .decode_alone = decode_alone,
                                     .describe = describe};
