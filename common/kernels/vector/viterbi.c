/* The Viterbi algorithm with one frame in each lane.
 *
 * A state is the last K-1 inputs, newest first, so states 2j and 2j+1 lead to j and j + states/2.
 * A path pays the LLR of each coded 1 on it. Each step takes away the metric of state 0, which
 * keeps all metrics within K n LLRs of zero, since any state is K-1 steps from any other. */
#include "kernels/vector/simd.h"

enum { PREFETCH_STEPS = 12 };

/* The coded bits of the branch whose shift register holds `bits`. */
INLINE unsigned branch_label(const bl_trellis *trellis, unsigned bits)
{
    unsigned label = 0;
#pragma GCC unroll 4
    for (int j = 0; j < trellis->outputs; j++)
        label |= (unsigned)__builtin_parity(bits & trellis->generators[j]) << j;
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

/* Walks all lanes back at once. Each bit of the state is a word, and picks between two halves of
 * the step's decisions. The decision found is the input that left the register at that step. */
INLINE void trace_back(const uint32_t *decisions, size_t bits, int memory, uint32_t wanted,
                       uint32_t *out)
{
    uint32_t state[BL_MAX_CONSTRAINT] = {0}; /* state[0] is the oldest input */
    for (size_t step = bits; step-- > 0;) {
        uint32_t kept[BL_MAX_STATES / 2];
        const uint32_t *from = decisions + (step << memory);
#pragma GCC unroll 8
        for (int level = memory - 1; level >= 0; level--) {
            const int half = 1 << level;
            for (int i = 0; i < half; i++)
                kept[i] = from[i] ^ ((from[i] ^ from[half + i]) & state[level]);
            from = kept;
        }
#pragma GCC unroll 8
        for (int level = memory - 1; level > 0; level--)
            state[level] = state[level - 1];
        state[0] = *from;
        out[step] = (out[step] & ~wanted) | (state[0] & wanted);
    }
}

static void trace_back_any(const bl_decoding *d, uint32_t wanted, uint32_t *out)
{
    const int memory = d->trellis->constraint - 1;
    if (memory == 6)
        trace_back(d->decisions, d->bits, 6, wanted, out);
    else if (memory == 2)
        trace_back(d->decisions, d->bits, 2, wanted, out);
    else
        trace_back(d->decisions, d->bits, memory, wanted, out);
}

/* With `trellis` a constant and no `labels`, the butterflies unroll and the costs stay in
 * registers. */
INLINE void forward(const bl_decoding *d, const bl_trellis *trellis, const uint8_t *labels,
                    const bl_reals *scale, int lane)
{
#define COST(bits) costs[labels ? labels[bits] : branch_label(trellis, bits)]
    const unsigned memory = (unsigned)trellis->constraint - 1, states = 1u << memory;
    const size_t steps = d->bits + memory, outputs = (size_t)trellis->outputs;
    const vf scale_low = vf_load(scale, lane), scale_high = vf_load(scale, lane + FLOATS);
    const bl_reals *llrs = d->llrs;
    const uint32_t *rows = d->rows;
    uint8_t *decisions = (uint8_t *)d->decisions + lane / 8;
    vs metrics[2][BL_MAX_STATES + 1], *old = metrics[0], *new = metrics[1];
    memset(old, 0, states * sizeof(vs));

    for (size_t step = 0; step < steps; step++, rows += outputs) {
        vs costs[1 << BL_MAX_GENERATORS];
        costs[0] = -old[0];
        for (size_t j = 0; j < outputs; j++) {
            if (step + PREFETCH_STEPS < steps) {
                const float *ahead = &llrs[rows[PREFETCH_STEPS * outputs + j]].lane[lane];
                __builtin_prefetch(ahead);
                __builtin_prefetch(ahead + FLOATS);
            }
            const vs llr = vs_from_floats(vf_load(&llrs[rows[j]], lane) * scale_low,
                                          vf_load(&llrs[rows[j]], lane + FLOATS) * scale_high);
            for (unsigned lower = 0; lower < 1u << j; lower++)
                costs[(1u << j) + lower] = costs[lower] + llr;
        }
        if (step < memory) { /* the inputs before the frame are known to be 0 */
#pragma GCC unroll 64
            for (unsigned next = 0; next < states; next++)
                new[next] = old[2 * next % states] + COST(2 * next);
        } else {
#pragma GCC unroll 32
            for (unsigned j = 0; j < states / 2; j++) {
                const vs even = old[2 * j], odd = old[2 * j + 1];
                const vs a = even + COST(2 * j), b = odd + COST(2 * j + 1);
                const vs c = even + COST(states + 2 * j), e = odd + COST(states + 2 * j + 1);
                new[j] = vs_min(a, b);
                new[j + states / 2] = vs_min(c, e);
                vs_store_greater_bits(a, b, decisions + 4 * j, c, e,
                                      decisions + 4 * j + 2 * states);
            }
            decisions += 4 * states;
        }
        vs *spare = old;
        old = new;
        new = spare;
    }
#undef COST
}

void KERNEL(viterbi)(const bl_decoding *decoding, const bl_reals *scale, int frames, uint32_t *out)
{
    static const bl_trellis standard = {7, 2, {0133, 0171}}, shortest = {3, 2, {05, 07}};
    uint8_t labels[2 * BL_MAX_STATES];
    list_labels(decoding->trellis, labels);
    for (int lane = 0; lane < frames; lane += SHORTS) {
        if (memcmp(decoding->trellis, &standard, sizeof standard) == 0)
            forward(decoding, &standard, NULL, scale, lane);
        else if (memcmp(decoding->trellis, &shortest, sizeof shortest) == 0)
            forward(decoding, &shortest, NULL, scale, lane);
        else
            forward(decoding, decoding->trellis, labels, scale, lane);
    }
    trace_back_any(decoding, UINT32_MAX, out);
}

static void forward_float(const bl_decoding *d, const uint8_t *labels, int lane)
{
    const size_t memory = (size_t)d->trellis->constraint - 1, states = (size_t)1 << memory;
    const size_t outputs = (size_t)d->trellis->outputs;
    const uint32_t others = ~(((1u << FLOATS) - 1) << lane);
    vf metrics[2][BL_MAX_STATES];
    for (size_t state = 0; state < states; state++)
        metrics[0][state] = vf_all(state ? INFINITY : 0);
    for (size_t step = 0; step < d->bits + memory; step++) {
        const vf *old = metrics[step % 2];
        vf *new = metrics[1 - step % 2], costs[1 << BL_MAX_GENERATORS], least = old[0];
        /* Here a path pays only where it disagrees with an LLR, and the best path is brought to
         * zero, so that a weak LLR is never added to a strong one's rounding error. */
        for (size_t state = 1; state < states; state++)
            least = vf_min(least, old[state]);
        costs[0] = -least;
        for (size_t j = 0; j < outputs; j++) {
            const vf llr = vf_load(&d->llrs[d->rows[step * outputs + j]], lane);
            for (unsigned lower = 0; lower < 1u << j; lower++) {
                costs[(1u << j) + lower] = costs[lower] + vf_max(llr, (vf){0});
                costs[lower] += vf_max(-llr, (vf){0});
            }
        }
        uint32_t *decisions = d->decisions + (step < memory ? 0 : step - memory) * states;
        for (size_t next = 0; next < states; next++) {
            const size_t even = 2 * next & (states - 1);
            const vf a = old[even] + costs[labels[2 * next]];
            const vf b = old[even + 1] + costs[labels[2 * next + 1]];
            new[next] = vf_min(a, b);
            decisions[next] = (decisions[next] & others) | vf_greater_bits(a, b) << lane;
        }
    }
}

void KERNEL(viterbi_float)(const bl_decoding *decoding, uint32_t wanted, uint32_t *out)
{
    uint8_t labels[2 * BL_MAX_STATES];
    list_labels(decoding->trellis, labels);
    for (int lane = 0; lane < BL_LANES; lane += FLOATS)
        if (wanted >> lane & ((1u << FLOATS) - 1))
            forward_float(decoding, labels, lane);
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
        for (int part = 0; part < PARTS && part * FLOATS < frames; part++) {
            const vf magnitude = vf_abs(vf_load(&values[i], part * FLOATS));
            low[part] = vf_min(low[part], magnitude);
            high[part] = vf_max(high[part], magnitude);
        }
    memcpy(least, low, sizeof low);
    memcpy(most, high, sizeof high);
}
