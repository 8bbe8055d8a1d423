/* The Viterbi algorithm with one frame in each lane.
 *
 * A state is the last K-1 inputs, newest first, so states 2j and 2j+1 lead to j and j + states/2.
 * A path pays the LLR of each coded 1 on it. Every other step takes away the metric of state 0,
 * which keeps all metrics within (K + 1) n LLRs of zero, since any state is K-1 steps from any
 * other. */
#include "kernels/vector/simd.h"

enum { PREFETCH_STEPS = 16 };

/* The coded bits of the branch whose shift register holds `bits`. */
INLINE unsigned branch_label(const bl_trellis *trellis, size_t bits)
{
    unsigned label = 0;
    UNROLL(4)
    for (int j = 0; j < trellis->outputs; j++)
        label |= (unsigned)__builtin_parityl(bits & trellis->generators[j]) << j;
    return label;
}

static void list_labels(const bl_trellis *trellis, uint8_t labels[2 * BL_MAX_STATES])
{
    labels[0] = 0;
    for (unsigned bit = 1; bit < 1u << trellis->constraint; bit *= 2) {
        const unsigned label = branch_label(trellis, bit);
        for (unsigned lower = 0; lower < bit; lower++) /* the code is linear */
            labels[bit + lower] = (uint8_t)(labels[lower] ^ label);
    }
}

#define ACROSS_1(i) ((i) ^ 1)
#define ACROSS_2(i) ((i) ^ 2)
#define ACROSS_4(i) (((i) ^ 4) % FLOATS)
#define ACROSS_8(i) (((i) ^ 8) % FLOATS)

/* Bit by bit, `second` where `choice` is set. */
#define PICK(first, second, choice) ((first) ^ (((first) ^ (second)) & (choice)))

/* Picks between the words whose places differ in bit `level`, and leaves the result in both. */
INLINE vu pick_across(vu words, int level, vu choice)
{
    vu others = SHUFFLE(words, words, ACROSS_1);
    if (level == 1)
        others = SHUFFLE(words, words, ACROSS_2);
    if (level == 2)
        others = SHUFFLE(words, words, ACROSS_4);
    if (level == 3)
        others = SHUFFLE(words, words, ACROSS_8);
    return PICK(words, others, choice ^ -(LANE_NUMBERS >> level & 1));
}

/* Walks all lanes back at once. Each bit of the state is a word, and picks between two halves of
 * the step's decisions. The decision found is the input that left the register at that step. */
INLINE void trace_back(const uint32_t *decisions, size_t bits, int memory, uint32_t wanted,
                       uint32_t *out)
{
    const int states = 1 << memory;
    vu state[BL_MAX_CONSTRAINT] = {0}; /* state[0] is the oldest input, in every word */
    vu kept[BL_MAX_STATES / FLOATS] = {0};
    for (size_t step = bits; step-- > 0;) {
        const uint32_t *from = decisions + (step << memory);
        if (states < FLOATS)
            for (int l = 0; l < FLOATS; l++)
                kept[0][l] = from[l % states];
        UNROLL(16)
        for (int i = 0; i < states / FLOATS; i++)
            kept[i] = ((const vu *)from)[i];
        UNROLL(8)
        for (int level = memory - 1; level >= 0; level--) {
            const int half = (1 << level) / FLOATS;
            UNROLL(16)
            for (int i = 0; i < half; i++)
                kept[i] = PICK(kept[i], kept[half + i], state[level]);
            if (!half)
                kept[0] = pick_across(kept[0], level, state[level]);
            if (level)
                state[level] = state[level - 1];
        }
        state[0] = kept[0];
        out[step] = PICK(out[step], kept[0][0], wanted);
    }
}

static void trace_back_any(const bl_decoding *d, uint32_t wanted, uint32_t *out)
{
    const int memory = d->trellis->constraint - 1;
    if (memory == 6)
        trace_back(d->decisions, d->bits, 6, wanted, out);
    else if (memory == 8)
        trace_back(d->decisions, d->bits, 8, wanted, out);
    else if (memory == 2)
        trace_back(d->decisions, d->bits, 2, wanted, out);
    else if (memory < BL_MAX_CONSTRAINT) /* as it always is, but the compiler must know */
        trace_back(d->decisions, d->bits, memory, wanted, out);
}

/* With `trellis` a constant and no `labels`, the butterflies unroll and the costs stay in
 * registers. */
#define COST(bits) costs[labels ? labels[bits] : branch_label(trellis, bits)]

/* The cost of each label at this step, on top of `base`. */
INLINE void list_costs(const bl_decoding *d, const bl_trellis *trellis, const bl_reals *scale,
                       size_t step, all_shorts base, all_shorts *costs)
{
    const size_t outputs = (size_t)trellis->outputs;
    const uint32_t *rows = d->rows + step * outputs;
    costs[0] = base;
    UNROLL(4)
    for (size_t j = 0; j < outputs; j++) {
        if (step + PREFETCH_STEPS < d->bits) {
            const float *ahead = d->llrs[rows[PREFETCH_STEPS * outputs + j]].lane;
            __builtin_prefetch(ahead);
            __builtin_prefetch(ahead + BL_LANES / 2);
        }
        const all_shorts llr = shorts_from_floats(&d->llrs[rows[j]], scale);
        for (size_t lower = 0; lower < (size_t)1 << j; lower++)
            costs[((size_t)1 << j) + lower] = shorts_add(costs[lower], llr);
    }
}

/* The better of the two ways into state `next`. */
INLINE all_shorts survivor(const bl_trellis *trellis, const uint8_t *labels,
                           const all_shorts *costs, size_t next, all_shorts even, all_shorts odd,
                           uint32_t *decisions)
{
    return shorts_choose(shorts_add(even, COST(2 * next)), shorts_add(odd, COST(2 * next + 1)),
                         &decisions[next]);
}

/* Four neighbouring states lead to four states two steps later, so the step between them needs no
 * trip to memory. */
INLINE void two_steps(const bl_trellis *trellis, const uint8_t *labels, const all_shorts *first,
                      const all_shorts *second, const all_shorts *old, all_shorts *new,
                      uint32_t *decisions)
{
    const size_t states = (size_t)1 << (trellis->constraint - 1);
    UNROLL(16)
    for (size_t j = 0; j < states / 4; j++) {
        const all_shorts a = old[4 * j], b = old[4 * j + 1], c = old[4 * j + 2], e = old[4 * j + 3];
        UNROLL(2)
        for (size_t input = 0; input < 2; input++) {
            const size_t between = 2 * j + input * states / 2, low = between / 2,
                         high = low + states / 2;
            const all_shorts even = survivor(trellis, labels, first, between, a, b, decisions);
            const all_shorts odd = survivor(trellis, labels, first, between + 1, c, e, decisions);
            new[low] = survivor(trellis, labels, second, low, even, odd, decisions + states);
            new[high] = survivor(trellis, labels, second, high, even, odd, decisions + states);
        }
    }
}

INLINE void forward(const bl_decoding *decoding, const bl_trellis *trellis, const uint8_t *labels,
                    const bl_reals *scale)
{
    const bl_decoding d = *decoding;
    const size_t memory = (size_t)trellis->constraint - 1, states = (size_t)1 << memory;
    /* Steps that are not taken in pairs, which need more registers than AVX2 has. */
    const size_t alone = memory + (SHORT_PARTS == 1 ? d.bits % 2 : d.bits);
    all_shorts metrics[2][BL_MAX_STATES + 1], *old = metrics[0], *new = metrics[1];
    memset(old, 0, states * sizeof *old);

    for (size_t step = 0; step < d.bits + memory; step += step < alone ? 1 : 2) {
        all_shorts costs[1 << BL_MAX_GENERATORS], later[1 << BL_MAX_GENERATORS], base = old[0];
        for (int p = 0; p < SHORT_PARTS; p++)
            base.part[p] = -base.part[p];
        list_costs(&d, trellis, scale, step, base, costs);
        uint32_t *decisions = d.decisions + (step < memory ? 0 : step - memory) * states;
        if (step < memory) { /* the inputs before the frame are known to be 0 */
            UNROLL(64)
            for (size_t next = 0; next < states; next++)
                new[next] = shorts_add(old[2 * next & (states - 1)], COST(2 * next));
        } else if (step < alone) {
            UNROLL(32)
            for (size_t j = 0; j < states / 2; j++) {
                const all_shorts even = old[2 * j], odd = old[2 * j + 1];
                for (size_t next = j; next < states; next += states / 2)
                    new[next] = survivor(trellis, labels, costs, next, even, odd, decisions);
            }
        } else {
            list_costs(&d, trellis, scale, step + 1, (all_shorts){0}, later);
            two_steps(trellis, labels, costs, later, old, new, decisions);
        }
        all_shorts *spare = old;
        old = new;
        new = spare;
    }
}

INLINE void store_bits(uint32_t *word, int lane, uint32_t bits)
{
    if (FLOATS < 8)
        *word = (*word & ~(15u << lane)) | bits << lane;
    else
        memcpy((char *)word + lane / 8, &bits, FLOATS / 8);
}

/* Here a path pays only where it disagrees with an LLR, and the best path is brought to zero, so
 * that a weak LLR is never added to a strong one's rounding error. */
INLINE void forward_float(const bl_decoding *d, const bl_trellis *trellis, const uint8_t *labels,
                          int lane)
{
    const size_t memory = (size_t)trellis->constraint - 1, states = (size_t)1 << memory;
    const size_t steps = d->bits + memory, outputs = (size_t)trellis->outputs;
    const bl_reals *llrs = d->llrs;
    const uint32_t *rows = d->rows;
    vf metrics[2][BL_MAX_STATES + 1], least = {0};
    for (size_t state = 0; state < states; state++)
        metrics[0][state] = vf_all(state ? INFINITY : 0);
    for (size_t step = 0; step < steps; step++, rows += outputs) {
        const vf *old = metrics[step % 2];
        vf *new = metrics[1 - step % 2], costs[1 << BL_MAX_GENERATORS];
        costs[0] = -least;
        for (size_t j = 0; j < outputs; j++) {
            if (step + PREFETCH_STEPS < steps)
                __builtin_prefetch(&llrs[rows[PREFETCH_STEPS * outputs + j]].lane[lane]);
            const vf llr = vf_load(&llrs[rows[j]], lane);
            for (size_t lower = 0; lower < (size_t)1 << j; lower++) {
                costs[((size_t)1 << j) + lower] = costs[lower] + vf_max(llr, (vf){0});
                costs[lower] += vf_max(-llr, (vf){0});
            }
        }
        uint32_t *decisions = d->decisions + (step < memory ? 0 : step - memory) * states;
        least = vf_all(INFINITY);
        UNROLL(32)
        for (size_t j = 0; j < states / 2; j++) {
            const vf even = old[2 * j], odd = old[2 * j + 1];
            vf pair[2];
            for (size_t input = 0; input < 2; input++) {
                const size_t next = j + input * states / 2;
                const vf a = even + COST(2 * next), b = odd + COST(2 * next + 1);
                new[next] = pair[input] = vf_min(a, b);
                store_bits(&decisions[next], lane, vf_greater_bits(a, b));
            }
            least = vf_min(least, vf_min(pair[0], pair[1]));
        }
    }
}

static const bl_trellis standard = {.constraint = 7, .outputs = 2, .generators = {0133, 0171}},
                        swapped = {.constraint = 7, .outputs = 2, .generators = {0171, 0133}},
                        shortest = {.constraint = 3, .outputs = 2, .generators = {05, 07}};

static bool is_code(const bl_decoding *decoding, const bl_trellis *trellis)
{
    return memcmp(decoding->trellis, trellis, sizeof *trellis) == 0;
}

void KERNEL(viterbi)(const bl_decoding *decoding, const bl_reals *scale, uint32_t *out)
{
    uint8_t labels[2 * BL_MAX_STATES] = {0};
    list_labels(decoding->trellis, labels);
    if (is_code(decoding, &standard))
        forward(decoding, &standard, NULL, scale);
    else if (is_code(decoding, &swapped))
        forward(decoding, &swapped, NULL, scale);
    else if (is_code(decoding, &shortest))
        forward(decoding, &shortest, NULL, scale);
    else
        forward(decoding, decoding->trellis, labels, scale);
    trace_back_any(decoding, UINT32_MAX, out);
}

void KERNEL(viterbi_float)(const bl_decoding *decoding, uint32_t wanted, uint32_t *out)
{
    uint8_t labels[2 * BL_MAX_STATES] = {0};
    list_labels(decoding->trellis, labels);
    for (int lane = 0; lane < BL_LANES; lane += FLOATS) {
        if (!(wanted >> lane & ((1u << FLOATS) - 1)))
            continue;
        if (is_code(decoding, &standard))
            forward_float(decoding, &standard, NULL, lane);
        else
            forward_float(decoding, decoding->trellis, labels, lane);
    }
    trace_back_any(decoding, wanted, out);
}

void KERNEL(magnitude_range)(const bl_reals *values, size_t count, int frames, bl_reals *least,
                             bl_reals *most)
{
    enum { PARTS = BL_LANES / FLOATS };
    vf low[PARTS], high[PARTS];
    for (int part = 0; part < PARTS; part++) {
        low[part] = vf_all(INFINITY);
        high[part] = (vf){0};
    }
    for (size_t i = 0; i < count; i++)
        for (int part = 0; part < PARTS; part++) {
            if (part * FLOATS >= frames)
                break;
            const vf magnitude = vf_abs(vf_load(&values[i], part * FLOATS));
            low[part] = vf_min(low[part], magnitude);
            high[part] = vf_max(high[part], magnitude);
        }
    memcpy(least, low, sizeof low);
    memcpy(most, high, sizeof high);
}
