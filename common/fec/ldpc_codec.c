/* A frame as LDPC code blocks, and their decoder. */
#include "base/error.h"
#include "fec/block_decoder.h"
#include "fec/code.h"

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

static void list_sent(const bl_code *code, size_t bits, int version, uint32_t *words)
{
    (void)version;
    const bl_ldpc_plan plan = bl_ldpc_plan_of(&code->ldpc, bits);
    for (size_t block = 0; block < plan.blocks; block++)
        for (size_t left = bl_ldpc_list_sent(&plan, block, words); left; left--)
            *words++ += (uint32_t)(block * length_of(&plan));
}

/* A copy of a bit beyond its second, and the first copy, as places among the LLRs. */
typedef struct {
    uint32_t place, first;
} further_copy;

typedef struct {
    const bl_kernels *kernels;
    bl_ldpc_plan plan;
    bl_block_decoder blocks;
    size_t length; /* of the frame's LLRs */
    /* Where a bit's first and second copies are among the LLRs, as [block][room]. A bit without one
     * reads the zero after them. */
    uint32_t *sources, *repeats;
    bool has_repeats;
    /* The lowest rates have further copies. These are first added to the first ones, in `folded`.
     */
    further_copy *further;
    size_t further_count;
    bl_reals *folded;
    float *llrs; /* [frame][room], of one block */
} ldpc_decoder;

static void note_copy(ldpc_decoder *d, size_t bit, uint32_t place)
{
    if (d->sources[bit] == d->length) {
        d->sources[bit] = place;
    } else if (d->repeats[bit] == d->length) {
        d->repeats[bit] = place;
        d->has_repeats = true;
    } else {
        d->further[d->further_count++] = (further_copy){.place = place, .first = d->sources[bit]};
    }
}

static void *create_decoder(bl_arena *arena, const bl_kernels *kernels, const bl_code *code,
                            bl_code_frame frame)
{
    ldpc_decoder *d = BL_TAKE(arena, 1, ldpc_decoder);
    if (!d)
        return NULL;
    *d = (ldpc_decoder){.kernels = kernels,
                        .plan = bl_ldpc_plan_of(&code->ldpc, frame.bits),
                        .length = frame.length};
    bl_block_decoder_init(&d->blocks, arena, kernels, &code->ldpc, &d->plan);
    /* The rates from 1/5 up keep the approximation, and so the counts of earlier releases. */
    d->blocks.decoding.has_full_checks = 5 * code->ldpc.rate[0] < code->ldpc.rate[1];
    const size_t room = d->blocks.room;
    d->sources = BL_TAKE(arena, d->plan.blocks * room, uint32_t);
    d->repeats = BL_TAKE(arena, d->plan.blocks * room, uint32_t);
    const bool goes_round = d->plan.sent > d->plan.blocks * length_of(&d->plan);
    d->further = BL_TAKE(arena, goes_round ? d->plan.sent : 1, further_copy);
    d->llrs = BL_TAKE(arena, BL_LANES * room, float);
    uint32_t *positions = BL_TAKE(arena, d->plan.sent / d->plan.blocks + 1, uint32_t);
    if (arena->failed)
        return NULL;
    for (size_t i = 0; i < d->plan.blocks * room; i++)
        d->sources[i] = d->repeats[i] = (uint32_t)frame.length;
    for (size_t block = 0; block < d->plan.blocks; block++)
        for (size_t i = 0, count = bl_ldpc_list_sent(&d->plan, block, positions); i < count; i++)
            note_copy(d, block * room + positions[i], *frame.places++);
    if (d->further_count)
        d->folded =
            BL_TAKE(arena, (frame.is_alone ? d->length / BL_LANES : d->length) + 1, bl_reals);
    return arena->failed ? NULL : d;
}

/* Returns the LLRs with all further copies added to the first. Each place has `width` floats. */
static const float *fold(const ldpc_decoder *d, const float *llrs, size_t width)
{
    if (!d->further_count)
        return llrs;
    float *folded = memcpy(d->folded, llrs, d->length * width * sizeof *llrs);
    for (const further_copy *copy = d->further; copy < d->further + d->further_count; copy++)
        for (size_t lane = 0; lane < width; lane++)
            folded[copy->first * width + lane] += llrs[copy->place * width + lane];
    return folded;
}

/* Returns the iterations that it took. */
static uint32_t decode_block(ldpc_decoder *d, size_t block, float *llrs, int lane, uint32_t *bits)
{
    const bl_ldpc_plan *plan = &d->plan;
    const size_t first = bl_ldpc_share(plan, plan->bits, block),
                 count = bl_ldpc_share(plan, plan->bits, block + 1) - first;
    return bl_block_decode(&d->blocks, &d->blocks.graph, llrs, count, lane, bits + first);
}

static void decode(void *decoder, const bl_reals *llrs, double nat, int frames, uint32_t *bits,
                   bl_decoder_effort *effort)
{
    ldpc_decoder *d = decoder;
    const size_t room = d->blocks.room;
    bl_reals least, most, scale = {0};
    d->kernels->magnitude_range(llrs, d->length, frames, &least, &most);
    for (int lane = 0; lane < frames; lane++)
        scale.lane[lane] = bl_metric_scale(nat, most.lane[lane]);
    llrs = (const bl_reals *)fold(d, (const float *)llrs, BL_LANES);
    memset(bits, 0, d->plan.bits * sizeof *bits);
    for (size_t block = 0; block < d->plan.blocks; block++) {
        d->kernels->split_frames(llrs, d->sources + block * room, d->repeats + block * room, room,
                                 &scale, frames, d->llrs);
        for (int lane = 0; lane < frames; lane++) {
            if (*effort->cancel)
                return;
            effort->iterations[lane] +=
                decode_block(d, block, d->llrs + (size_t)lane * room, lane, bits);
        }
    }
}

static void decode_alone(void *decoder, const bl_lone_frame *frame, uint32_t *bits,
                         bl_decoder_effort *effort)
{
    ldpc_decoder *d = decoder;
    const size_t room = d->blocks.room;
    const float scale = bl_frame_scale(d->kernels, frame->llrs, d->length, frame->nat);
    const float *llrs = fold(d, frame->llrs, 1);
    memset(bits, 0, d->plan.bits * sizeof *bits);
    for (size_t block = 0; block < d->plan.blocks; block++) {
        if (*effort->cancel)
            return;
        d->kernels->collect_llrs(llrs, d->sources + block * room,
                                 d->has_repeats ? d->repeats + block * room : NULL, room, scale,
                                 d->llrs);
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
