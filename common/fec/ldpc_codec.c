/* A frame as LDPC code blocks, and their decoder. */
#include "base/error.h"
#include "fec/code.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static size_t length_of(const bl_ldpc_plan *plan)
{
    return (size_t)plan->columns * (size_t)plan->z;
}

static bl_code_sizes sizes(const bl_code *code, size_t bits)
{
    const bl_ldpc_plan plan = bl_ldpc_plan_of(&code->ldpc, bits);
    return (bl_code_sizes){.sent = plan.sent,
                           .encoded = plan.blocks * length_of(&plan),
                           .rate = (double)bits / (double)plan.sent,
                           .blocks = plan.blocks};
}

static void encode(const bl_code *code, const uint32_t *bits, size_t count, uint32_t *words)
{
    const bl_ldpc_plan plan = bl_ldpc_plan_of(&code->ldpc, count);
    const size_t room = (size_t)plan.information_columns * (size_t)plan.z;
    bl_ldpc_graph graph;
    bl_ldpc_graph_of(&code->ldpc, &plan, &graph);
    for (size_t block = 0; block < plan.blocks; block++, words += length_of(&plan)) {
        const size_t first = bl_ldpc_share(&plan, count, block),
                     own = bl_ldpc_share(&plan, count, block + 1) - first;
        memcpy(words, bits + first, own * sizeof *words);
        memset(words + own, 0, (room - own) * sizeof *words);
        bl_ldpc_encode(&plan, &graph, words);
    }
}

static void list_sent(const bl_code *code, size_t bits, uint32_t *words)
{
    const bl_ldpc_plan plan = bl_ldpc_plan_of(&code->ldpc, bits);
    for (size_t block = 0; block < plan.blocks; block++)
        for (size_t left = bl_ldpc_list_sent(&plan, block, words); left; left--)
            *words++ += (uint32_t)(block * length_of(&plan));
}

typedef struct {
    const bl_kernels *kernels;
    bl_ldpc_algorithm algorithm;
    bl_ldpc_plan plan;
    bl_ldpc_graph graph;
    bl_ldpc_decoding decoding;
    size_t length; /* of the frame's LLRs */
    size_t room;   /* a codeword, and a vector beyond it, in whole vectors */
    /* Where a bit's first and second copies are among the LLRs, as [block][room]. A bit without one
     * reads the zero after them. */
    uint32_t *sources, *repeats;
    bool has_repeats;
    float *llrs; /* [frame][room], of one block */
} ldpc_decoder;

/* A column of known zeros adds nothing to any check. Every row keeps a degree of 2 at least. */
static void drop_known_columns(const bl_ldpc_plan *plan, bl_ldpc_graph *g)
{
    const size_t longest = (plan->bits + plan->blocks - 1) / plan->blocks;
    const int first = (int)((longest + (size_t)plan->z - 1) / (size_t)plan->z);
    for (int row = 0, from = 0, kept = 0; row < g->rows; row++) {
        for (; from < g->starts[row + 1]; from++) {
            const bool is_known =
                g->edges[from].column >= first && g->edges[from].column < plan->information_columns;
            if (!is_known || kept - g->starts[row] + g->starts[row + 1] - from <= 2)
                g->edges[kept++] = g->edges[from];
        }
        g->starts[row + 1] = kept;
    }
}

static void *create_decoder(bl_arena *arena, const bl_kernels *kernels, const bl_code *code,
                            bl_code_frame frame)
{
    ldpc_decoder *d = BL_TAKE(arena, 1, ldpc_decoder);
    if (!d)
        return NULL;
    *d = (ldpc_decoder){.kernels = kernels,
                        .algorithm = code->ldpc.algorithm,
                        .plan = bl_ldpc_plan_of(&code->ldpc, frame.bits),
                        .length = frame.length};
    bl_ldpc_graph_of(&code->ldpc, &d->plan, &d->graph);
    drop_known_columns(&d->plan, &d->graph);
    d->room =
        (length_of(&d->plan) / 32 + 2) * 32 + 16; /* the odd 16 spreads the frames over the cache */
    d->decoding = (bl_ldpc_decoding){
        .graph = &d->graph,
        .iterations = code->ldpc.iterations,
        .posteriors =
            BL_TAKE(arena, 2 * (size_t)d->graph.columns * bl_ldpc_column_room(&d->graph), float),
        .messages = BL_TAKE(
            arena, (size_t)d->graph.starts[d->graph.rows] * bl_ldpc_padded(&d->graph), float)};
    d->sources = BL_TAKE(arena, d->plan.blocks * d->room, uint32_t);
    d->repeats = BL_TAKE(arena, d->plan.blocks * d->room, uint32_t);
    d->llrs = BL_TAKE(arena, BL_LANES * d->room, float);
    uint32_t *positions = BL_TAKE(arena, d->plan.sent / d->plan.blocks + 1, uint32_t);
    if (arena->failed)
        return NULL;
    for (size_t i = 0; i < d->plan.blocks * d->room; i++)
        d->sources[i] = d->repeats[i] = (uint32_t)frame.length;
    for (size_t block = 0; block < d->plan.blocks; block++)
        for (size_t i = 0, count = bl_ldpc_list_sent(&d->plan, block, positions); i < count; i++) {
            const size_t bit = block * d->room + positions[i];
            const bool is_repeat = d->sources[bit] != frame.length;
            (is_repeat ? d->repeats : d->sources)[bit] = *frame.places++;
            d->has_repeats |= is_repeat;
        }
    return d;
}

/* The factor that turns a frame's metrics into nats. Single precision adds a noise of its own,
 * which must not pass for knowledge at a very high SNR. */
static float scale_of(double nat, float largest_metric)
{
    const double least_share = 1e-11; /* of the largest metric, which is a square of floats */
    const double least_nat = 1e-37;   /* whose inverse is still a float */
    return (float)(1 / fmax(fmax(nat, least_share * largest_metric), least_nat));
}

/* Decodes one code block from its LLRs, and sets this lane of the frame's bits that are 1. */
static uint32_t decode_block(ldpc_decoder *d, size_t block, float *llrs, int lane, uint32_t *bits)
{
    const bl_ldpc_plan *plan = &d->plan;
    const size_t first = bl_ldpc_share(plan, plan->bits, block),
                 count = bl_ldpc_share(plan, plan->bits, block + 1) - first;
    for (size_t i = count; i < (size_t)plan->information_columns * (size_t)plan->z; i++)
        llrs[i] = BL_LDPC_KNOWN;
    if (d->algorithm == BL_SUM_PRODUCT)
        return (uint32_t)d->kernels->sum_product(&d->decoding, llrs, count, lane, bits + first);
    return (uint32_t)d->kernels->min_star(&d->decoding, llrs, count, lane, bits + first);
}

static void decode(void *decoder, const bl_reals *llrs, double nat, int frames, uint32_t *bits,
                   bl_decoder_effort *effort)
{
    ldpc_decoder *d = decoder;
    bl_reals least, most, scale = {0};
    d->kernels->magnitude_range(llrs, d->length, frames, &least, &most);
    for (int lane = 0; lane < frames; lane++)
        scale.lane[lane] = scale_of(nat, most.lane[lane]);
    memset(bits, 0, d->plan.bits * sizeof *bits);
    for (size_t block = 0; block < d->plan.blocks; block++) {
        const size_t first = block * d->room;
        d->kernels->split_frames(llrs, d->sources + first, d->repeats + first, d->room, &scale,
                                 frames, d->llrs);
        for (int lane = 0; lane < frames; lane++) {
            if (*effort->cancel)
                return;
            effort->iterations[lane] +=
                decode_block(d, block, d->llrs + (size_t)lane * d->room, lane, bits);
        }
    }
}

static void decode_alone(void *decoder, const float *llrs, double nat, uint32_t *bits,
                         bl_decoder_effort *effort)
{
    ldpc_decoder *d = decoder;
    assert(d->length % BL_LANES == 0);
    bl_reals least, most;
    float largest = 0;
    d->kernels->magnitude_range((const bl_reals *)llrs, d->length / BL_LANES, BL_LANES, &least,
                                &most);
    for (int lane = 0; lane < BL_LANES; lane++)
        largest = fmaxf(largest, most.lane[lane]);
    memset(bits, 0, d->plan.bits * sizeof *bits);
    for (size_t block = 0; block < d->plan.blocks; block++) {
        if (*effort->cancel)
            return;
        const size_t first = block * d->room;
        d->kernels->collect_llrs(llrs, d->sources + first,
                                 d->has_repeats ? d->repeats + first : NULL, d->room,
                                 scale_of(nat, largest), d->llrs);
        effort->iterations[0] += decode_block(d, block, d->llrs, 0, bits);
    }
}

static bl_code_description describe(const bl_code *code)
{
    bl_code_description d = {.rate = {code->ldpc.rate[0], code->ldpc.rate[1]}};
    snprintf(d.generators, sizeof d.generators, "%s", bl_ldpc_names[code->ldpc.standard]);
    return d;
}

static bool is_decodable(const bl_code *code, size_t bits)
{
    return bl_ldpc_is_decodable(&code->ldpc, bits);
}

const bl_codec bl_ldpc_codec = {.is_soft = true,
                                .llr_limit = BL_LDPC_LIMIT,
                                .sizes = sizes,
                                .encode = encode,
                                .list_sent = list_sent,
                                .create_decoder = create_decoder,
                                .decode = decode,
                                .decode_alone = decode_alone,
                                .describe = describe,
                                .is_decodable = is_decodable};
