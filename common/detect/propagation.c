/* Expectation propagation as a detection algorithm. Its work is the same for every vector, so all
 * lanes go at once, at a cost that does not depend on the SNR. */
#include "detect/factors.h"

#include <assert.h>

/* These gave the fewest failed frames, or nearly so, on five links from 2x2 to 8x8 and from QPSK to
 * 64-QAM. More rounds gained nothing. The variance is in squared steps of the constellation. */
enum { ROUNDS = 3 };
static const double STEP = 0.4, LEAST_VARIANCE = 1e-3;

typedef struct {
    const bl_detector_spec *spec;
    bl_factorizer work;
    bl_layering layering; /* the symbols in their own order */
} propagator;

typedef struct {
    bl_factors factors;
    double noise;
} factored_channel;

static void *create(bl_arena *arena, const bl_detector_spec *spec)
{
    assert(spec->constellation->alphabet.levels > 0);
    propagator *p = BL_TAKE(arena, 1, propagator);
    if (p)
        *p = (propagator){.spec = spec,
                          .work = bl_factorizer_take(arena, spec),
                          .layering = bl_layering_with_top(spec->group, spec->group->size - 1, 0)};
    return p;
}

static void *add_channel(const void *self, bl_arena *arena)
{
    const propagator *p = self;
    factored_channel *c = BL_TAKE(arena, 1, factored_channel);
    if (c)
        c->factors = bl_factors_take(arena, p->spec->group);
    return c;
}

static void prepare(void *self, void *channel, const bl_group_channel *given)
{
    const propagator *p = self;
    factored_channel *c = channel;
    bl_factorize(&p->work, &p->layering, given, c->factors);
    c->noise = given->noise;
}

static bool take(void *self, void *channel, const bl_codewords *codewords, bl_metrics metrics,
                 bl_effort *effort)
{
    const propagator *p = self;
    const factored_channel *c = channel;
    const bl_group *group = p->spec->group;
    const bl_alphabet *alphabet = &p->spec->constellation->alphabet;
    for (int v = 0; v < group->vectors; v++) {
        const bl_propagation how = {.alphabet = alphabet,
                                    .layers = group->size,
                                    .r = c->factors.r,
                                    .noise = c->noise,
                                    .rounds = ROUNDS,
                                    .step = STEP,
                                    .least_variance =
                                        LEAST_VARIANCE * alphabet->step * alphabet->step,
                                    .first_bits = group->first_bits[v],
                                    .out_stride = bl_detector_codeword_bits(p->spec)};
        const bl_lanes *rotated = bl_rotate(&p->work, &p->layering, c->factors, codewords, v);
        p->spec->kernels->propagate(&how, rotated, codewords->count, codewords->frames,
                                    metrics.llrs + codewords->first_place);
    }
    return !*effort->cancel;
}

const bl_detector_algorithm bl_expectation_propagation = {
    .create = create, .add_channel = add_channel, .prepare = prepare, .take = take};
