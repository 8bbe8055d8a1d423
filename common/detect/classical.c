/* The classical sphere decoder as a detection algorithm. It searches one frame's vectors at a time,
 * and gives every metric in full. */
#include "detect/factors.h"
#include "detect/sphere.h"

typedef struct {
    const bl_detector_spec *spec;
    bl_factorizer work;
    bl_layering layering; /* the symbols in their own order */
} searcher;

typedef struct {
    bl_factors factors;
    bl_sphere *spheres[BL_LANES];
} factored_channel;

static void *create(bl_arena *arena, const bl_detector_spec *spec)
{
    searcher *s = BL_TAKE(arena, 1, searcher);
    if (s)
        *s = (searcher){.spec = spec,
                        .work = bl_factorizer_take(arena, spec),
                        .layering = bl_layering_with_top(spec->group, spec->group->size - 1, 0)};
    return s;
}

static void *add_channel(const void *self, bl_arena *arena)
{
    const bl_detector_spec *spec = ((const searcher *)self)->spec;
    const bl_sphere_spec sphere = {.constellation = spec->constellation,
                                   .size = spec->group->size,
                                   .split = spec->group->splits,
                                   .l1 = spec->detection.metric == BL_L1,
                                   .hard = spec->detection.is_hard,
                                   .counting = spec->detection.counting};
    factored_channel *c = BL_TAKE(arena, 1, factored_channel);
    if (!c)
        return NULL;
    c->factors = bl_factors_take(arena, spec->group);
    for (int lane = 0; lane < BL_LANES; lane++)
        c->spheres[lane] = bl_sphere_create(arena, &sphere);
    return c;
}

static void prepare(void *self, void *channel, const bl_group_channel *given)
{
    const searcher *s = self;
    const factored_channel *c = channel;
    bl_factorize(&s->work, &s->layering, given, c->factors);
    for (int lane = 0; lane < given->frames; lane++)
        bl_sphere_prepare(c->spheres[lane], c->factors.r, lane);
}

static bool take(void *self, void *channel, const bl_codewords *codewords, bl_metrics metrics,
                 bl_effort *effort)
{
    const searcher *s = self;
    const factored_channel *c = channel;
    const bl_group *group = s->spec->group;
    const size_t bits = bl_detector_codeword_bits(s->spec);
    for (int v = 0; v < group->vectors; v++) {
        const bl_lanes *rotated = bl_rotate(&s->work, &s->layering, c->factors, codewords, v);
        for (int lane = 0; lane < codewords->frames; lane++)
            for (size_t i = 0; i < codewords->count; i++)
                if (*effort->cancel ||
                    !bl_sphere_search(c->spheres[lane], rotated + i * (size_t)group->size, lane,
                                      group->first_bits[v],
                                      metrics.llrs + codewords->first_place + i * bits,
                                      effort->cancel, &effort->multiplications[lane]))
                    return false;
    }
    return true;
}

const bl_detector_algorithm bl_classical_sphere = {
    .create = create, .add_channel = add_channel, .prepare = prepare, .take = take};
