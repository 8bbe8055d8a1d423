/* The two algorithms that try every candidate of some layers, in all lanes at once. Each is a few
 * passes, and a pass searches the last layers of R for one order of the symbols.
 *
 * The exhaustive search is one pass over all layers. Where layer 0 can be rounded it is two, since
 * a rounded layer gets no metrics. Zero forcing is a pass for each symbol, over R's last layer
 * alone, which is that symbol freed of the others and scaled by its reliability. */
#include "detect/factors.h"

/* A search of more leaves than this goes one vector at a time, to notice a cancellation soon. */
enum { MANY_LEAVES = 1000 };

typedef struct {
    bl_layering layering;
    int first_wanted; /* the first of the searched layers that gets metrics */
} pass;

typedef struct {
    const bl_detector_spec *spec;
    bl_factorizer work;
    bool is_sliced, is_long;
    int pass_count;
    pass passes[BL_MAX_LAYERS];
} searcher;

static searcher *create_without_passes(bl_arena *arena, const bl_detector_spec *spec)
{
    searcher *s = BL_TAKE(arena, 1, searcher);
    if (s)
        *s = (searcher){.spec = spec, .work = bl_factorizer_take(arena, spec)};
    return s;
}

static void add_pass(searcher *s, int top, int skipped, int first_wanted)
{
    s->passes[s->pass_count++] =
        (pass){.layering = bl_layering_with_top(s->spec->group, top, skipped),
               .first_wanted = first_wanted};
}

static void *create_exhaustive(bl_arena *arena, const bl_detector_spec *spec)
{
    const int last = spec->group->size - 1;
    searcher *s = create_without_passes(arena, spec);
    if (!s)
        return NULL;
    s->is_sliced = bl_search_can_slice(spec->group, spec->detection.metric);
    s->is_long = bl_exhaustive_leaves(spec->group, spec->detection.metric) > MANY_LEAVES;
    add_pass(s, last, 0, s->is_sliced ? 1 : 0);
    if (s->is_sliced)
        add_pass(s, 0, 0, last);
    return s;
}

static void *create_zero_forcing(bl_arena *arena, const bl_detector_spec *spec)
{
    searcher *s = create_without_passes(arena, spec);
    if (!s)
        return NULL;
    for (int symbol = 0; symbol < spec->group->size; symbol++)
        add_pass(s, symbol, spec->group->size - 1, 0);
    return s;
}

/* A channel is its factors for each pass. */
static void *add_channel(const void *self, bl_arena *arena)
{
    const searcher *s = self;
    bl_factors *factors = BL_TAKE(arena, (size_t)s->pass_count, bl_factors);
    if (!factors)
        return NULL;
    for (int p = 0; p < s->pass_count; p++)
        factors[p] = bl_factors_take(arena, s->spec->group);
    return factors;
}

static void prepare(void *self, void *channel, const bl_group_channel *given)
{
    const searcher *s = self;
    const bl_factors *factors = channel;
    for (int p = 0; p < s->pass_count; p++)
        bl_factorize(&s->work, &s->passes[p].layering, given, factors[p]);
}

/* One pass over vector v of each codeword. */
static bool search(const searcher *s, const pass *p, bl_factors factors,
                   const bl_codewords *codewords, int v, bl_reals *llrs, const atomic_bool *cancel)
{
    const bl_detector_spec *spec = s->spec;
    const size_t size = (size_t)spec->group->size, skipped = (size_t)p->layering.skipped;
    int first_bits[BL_MAX_LAYERS];
    for (size_t layer = skipped; layer < size; layer++)
        first_bits[layer - skipped] = spec->group->first_bits[v][p->layering.symbols[layer]];
    const bl_search every = {
        .alphabet = &spec->constellation->alphabet,
        .layers = (int)(size - skipped),
        .split = spec->group->splits,
        .sliced = s->is_sliced,
        .l1 = spec->detection.metric == BL_L1,
        .first_wanted = p->first_wanted,
        .r = factors.r + skipped * (size + 1),
        .r_stride = size,
        .first_bits = first_bits,
        .in_stride = size,
        .out_stride = bl_detector_codeword_bits(spec),
    };
    const bl_lanes *rotated = bl_rotate(&s->work, &p->layering, factors, codewords, v);
    const size_t at_a_time = s->is_long ? 1 : codewords->count;
    for (size_t i = 0; i < codewords->count; i += at_a_time) {
        if (*cancel)
            return false;
        spec->kernels->search(&every, rotated + i * size, at_a_time, codewords->frames,
                              llrs + i * bl_detector_codeword_bits(spec));
    }
    return true;
}

static bool take(void *self, void *channel, const bl_codewords *codewords, bl_metrics metrics,
                 bl_effort *effort)
{
    const searcher *s = self;
    const bl_factors *factors = channel;
    for (int v = 0; v < s->spec->group->vectors; v++)
        for (int p = 0; p < s->pass_count; p++)
            if (!search(s, &s->passes[p], factors[p], codewords, v,
                        metrics.llrs + codewords->first_place, effort->cancel))
                return false;
    return true;
}

const bl_detector_algorithm bl_exhaustive_search = {
    .create = create_exhaustive, .add_channel = add_channel, .prepare = prepare, .take = take};

const bl_detector_algorithm bl_zero_forcing = {
    .create = create_zero_forcing, .add_channel = add_channel, .prepare = prepare, .take = take};
