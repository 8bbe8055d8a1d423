/* Lazy metrics: a sphere decoder that searches for each bit's opposite value only out to a bound,
 * and further only when asked. A bit with no such point gets the bound as its LLR's size.
 *
 * If a maximum-likelihood decoder's codeword goes against no bounded bit, it is also the best for
 * the full metrics: raising a bounded LLR would leave its cost alone, and could only raise the
 * others'. So only the bits that it goes against need wider bounds. */
#include "base/error.h"
#include "detect/bounded.h"
#include "detect/factors.h"
#include "detect/lattice.h"

#include <math.h>
#include <string.h>

/* Each refinement widens a bound by this factor. */
static const float WIDENING = 2.5f;

/* A bound needs some noise to be a multiple of. */
static const double LEAST_NOISE = 1e-24;

/* In units of N0. A wider one saves the decoder passes, but costs the more, the deeper the tree.
 * The numbers are tuned for the speed of the benchmark's sphere rows. */
static float first_bound(int unknowns, double llr_limit)
{
    const float narrowest = 2, widest = 4, bound_times_unknowns = 36;
    if (llr_limit > 0)
        return (float)llr_limit;
    return fmaxf(fminf(bound_times_unknowns / (float)unknowns, widest), narrowest);
}

enum { MOST_BITS = BL_MAX_LAYERS * BL_MAX_LABEL_BITS };

typedef struct {
    const bl_detector_spec *spec;
    bl_factorizer work;
    bl_layering layering; /* the symbols in their own order */
    int unknowns, axes;   /* with the real split, each axis is a vector of its own */
    int digits, digit_bits;
    size_t room; /* vectors of a frame */
    /* By vector of the group and axis: where in the codeword each bit is, in the order of gaps. */
    uint16_t offsets[BL_MAX_USES][2][MOST_BITS];
    bl_lattice lattice;
    bl_order order;
    bl_triangle triangle; /* of the lane in hand */
    bl_bounded_search *search;
    float y[BL_MAX_UNKNOWNS * BL_SEARCH_VECTORS];
    bl_closest closest[BL_SEARCH_VECTORS];
    float gaps[BL_SEARCH_VECTORS * MOST_BITS];
    uint32_t *lanes; /* by vector: those that want it refined */
} searcher;

typedef struct {
    size_t first_bit;
    const uint16_t *offsets;
} vector_place;

/* What is kept of one channel and its vectors, until no more refining is wanted. */
typedef struct {
    bl_factors factors;
    float noise;
    int frames;
    size_t count;
    vector_place *places;
    float *y;            /* [lane][unknown][vector] */
    bl_closest *closest; /* [lane][vector] */
    char *triangles;     /* by lane, each only as long as it needs to be */
    struct {
        bl_reflection *first, *end;
    } reflections[BL_LANES];
} kept_channel;

static void list_offsets(searcher *z)
{
    const bl_group *group = z->spec->group;
    const int per_symbol = z->digits / group->size;
    for (int v = 0; v < group->vectors; v++)
        for (int axis = 0; axis < z->axes; axis++)
            for (int i = 0; i < z->digits * z->digit_bits; i++) {
                const int digit = i / z->digit_bits, half = axis + digit % per_symbol;
                z->offsets[v][axis][i] =
                    (uint16_t)(group->first_bits[v][digit / per_symbol] +
                               (half + 1) * z->digit_bits - 1 - i % z->digit_bits);
            }
}

static void *create(bl_arena *arena, const bl_detector_spec *spec)
{
    const bl_alphabet *alphabet = &spec->constellation->alphabet;
    const int width = alphabet->levels ? 1 : 2;
    searcher *z = BL_TAKE(arena, 1, searcher);
    if (!z)
        return NULL;
    z->spec = spec;
    z->work = bl_factorizer_take(arena, spec);
    z->layering = bl_layering_with_top(spec->group, spec->group->size - 1, 0);
    z->axes = spec->group->splits ? 2 : 1;
    z->unknowns = 2 * spec->group->size / z->axes;
    z->digits = z->unknowns / width;
    z->digit_bits = alphabet->bits * width / 2;
    z->room = spec->channel_codewords * (size_t)(spec->group->vectors * z->axes);
    list_offsets(z);
    bl_lattice_init(&z->lattice, arena, z->unknowns, width, false);
    bl_order_init(&z->order, arena, z->unknowns);
    z->search = bl_bounded_create(arena, spec->kernels, spec->constellation, z->unknowns);
    z->lanes = BL_TAKE(arena, z->room, uint32_t);
    return arena->failed ? NULL : z;
}

static void *add_channel(const void *self, bl_arena *arena)
{
    const searcher *lazy = self;
    kept_channel *c = BL_TAKE(arena, 1, kept_channel);
    if (!c)
        return NULL;
    const size_t most = (size_t)lazy->unknowns * (size_t)lazy->unknowns / 2;
    bl_reflection *reflections = BL_TAKE(arena, BL_LANES * most, bl_reflection);
    if (!reflections)
        return NULL;
    c->factors = bl_factors_take(arena, lazy->spec->group);
    for (size_t lane = 0; lane < BL_LANES; lane++)
        c->reflections[lane].first = reflections + lane * most;
    c->triangles = BL_TAKE(arena, BL_LANES * bl_triangle_bytes(lazy->unknowns), char);
    c->places = BL_TAKE(arena, lazy->room, vector_place);
    c->y = BL_TAKE(arena, BL_LANES * (size_t)lazy->unknowns * lazy->room, float);
    c->closest = BL_TAKE(arena, BL_LANES * lazy->room, bl_closest);
    return arena->failed ? NULL : c;
}

/* The most reliable unknowns go to the top of the tree. */
static void prepare(void *self, void *kept, const bl_group_channel *given)
{
    searcher *lazy = self;
    kept_channel *channel = kept;
    const bl_lanes *r = channel->factors.r;
    const int n = lazy->unknowns;
    const size_t bytes = bl_triangle_bytes(n);
    bl_factorize(&lazy->work, &lazy->layering, given, channel->factors);
    channel->noise = (float)fmax(given->noise, LEAST_NOISE);
    channel->frames = given->frames;
    channel->count = 0;
    for (int lane = 0; lane < given->frames; lane++) {
        double real[BL_MAX_UNKNOWNS * BL_MAX_UNKNOWNS];
        bl_triangle *triangle = &lazy->triangle;
        bl_reflection *end = channel->reflections[lane].first;
        bl_lattice_real_matrix(lazy->spec->constellation, r, lazy->spec->group->size,
                               lazy->axes == 2, lane, real);
        bl_lattice_set(&lazy->lattice, real);
        bl_lattice_order(&lazy->lattice, -1, &lazy->order);
        bl_triangle_init(triangle, n, real);
        for (int depth = 0; depth < n; depth++)
            end = bl_triangle_raise(triangle, lazy->order.unknowns[depth], n - 1 - depth, end);
        channel->reflections[lane].end = end;
        memcpy(channel->triangles + (size_t)lane * bytes, triangle, bytes);
    }
}

static const bl_triangle *triangle_of(searcher *z, const kept_channel *c, int lane)
{
    const size_t bytes = bl_triangle_bytes(z->unknowns);
    return memcpy(&z->triangle, c->triangles + (size_t)lane * bytes, bytes);
}

static float *y_of(const searcher *z, const kept_channel *c, int lane)
{
    return c->y + (size_t)lane * (size_t)z->unknowns * z->room;
}

/* Keeps Q^H y of the group's vector v, in the codeword whose bits start at `first_bit`. */
static void keep_vector(const searcher *lazy, kept_channel *channel, const bl_lanes *y, int v,
                        size_t first_bit)
{
    for (int axis = 0; axis < lazy->axes; axis++, channel->count++) {
        channel->places[channel->count] =
            (vector_place){.first_bit = first_bit, .offsets = lazy->offsets[v][axis]};
        for (int i = 0; i < lazy->unknowns; i++) {
            const bl_lanes *entry = &y[lazy->axes == 2 ? i : i / 2];
            const bl_reals *part = (lazy->axes == 2 ? axis : i % 2) ? &entry->im : &entry->re;
            for (int lane = 0; lane < BL_LANES; lane++)
                y_of(lazy, channel, lane)[(size_t)i * lazy->room + channel->count] =
                    part->lane[lane];
        }
    }
}

static bool take(void *self, void *kept, const bl_codewords *codewords, bl_metrics metrics,
                 bl_effort *effort)
{
    (void)metrics;
    const searcher *lazy = self;
    kept_channel *channel = kept;
    const bl_group *group = lazy->spec->group;
    const size_t bits = bl_detector_codeword_bits(lazy->spec);
    for (int v = 0; v < group->vectors; v++) {
        const bl_lanes *rotated =
            bl_rotate(&lazy->work, &lazy->layering, channel->factors, codewords, v);
        for (size_t i = 0; i < codewords->count; i++)
            keep_vector(lazy, channel, rotated + i * (size_t)group->size, v,
                        codewords->first_place + i * bits);
    }
    return !*effort->cancel;
}

static void write_vector(const searcher *z, vector_place place, const bl_closest *closest,
                         const float *gaps, float bound, int lane, bl_metrics metrics)
{
    const uint16_t *offset = place.offsets;
    const int digits = z->digits, digit_bits = z->digit_bits;
    const bool hard = z->spec->detection.is_hard;
    for (int digit = 0; digit < digits; digit++)
        for (int bit = 0, label = closest->labels[digit]; bit < digit_bits;
             bit++, gaps++, offset++) {
            const size_t at = place.first_bit + *offset;
            const float sign = 1 - (float)(2 * (label >> bit & 1));
            metrics.llrs[at].lane[lane] = hard ? sign : sign * *gaps;
            if (!hard)
                metrics.bounded[at] |= (uint32_t)(*gaps >= bound) << lane;
        }
}

/* Writes the metrics of all vectors, and marks those that are bounded. */
static bool finish(void *self, void *kept, bl_metrics metrics, bl_effort *effort)
{
    searcher *z = self;
    kept_channel *channel = kept;
    const size_t bits = (size_t)z->digits * (size_t)z->digit_bits;
    const float bound =
        z->spec->detection.is_hard
            ? 0
            : first_bound(z->unknowns, z->spec->detection.llr_limit) * channel->noise;
    for (int lane = 0; lane < channel->frames; lane++) {
        const bl_reflection *reflections = channel->reflections[lane].first,
                            *end = channel->reflections[lane].end;
        const bl_search_effort own = {.cancel = effort->cancel,
                                      .multiplications = &effort->multiplications[lane]};
        bl_reflect(reflections, end, y_of(z, channel, lane), z->room, channel->count);
        *own.multiplications += 4 * (size_t)(end - reflections) * channel->count;
        for (size_t first = 0; first < channel->count; first += BL_SEARCH_VECTORS) {
            const bl_vectors vectors = {
                .triangle = triangle_of(z, channel, lane),
                .count = (int)BL_MIN(BL_SEARCH_VECTORS, channel->count - first),
                .y = y_of(z, channel, lane) + first,
                .stride = z->room,
                .closest = channel->closest + (size_t)lane * z->room + first,
                .gaps = z->gaps};
            if (!bl_bounded_closest(z->search, vectors, bound, channel->noise, own))
                return false;
            for (size_t v = 0; v < (size_t)vectors.count; v++)
                write_vector(z, channel->places[first + v], &vectors.closest[v], z->gaps + v * bits,
                             bound, lane, metrics);
        }
    }
    return true;
}

/* Also no less than the noise that this vector shows, in case N0 is not all of it. */
static float wider_bound(const searcher *z, const bl_closest *closest, float llr)
{
    return BL_MAX(WIDENING * fabsf(llr), closest->metric / (float)z->unknowns);
}

static bool refine_vectors(searcher *z, const kept_channel *c, int lane, const size_t *chosen,
                           int count, const uint32_t *wanted, bl_metrics metrics, bl_effort *effort)
{
    const int bits = z->digits * z->digit_bits;
    for (int k = 0; k < count; k++) {
        const vector_place place = c->places[chosen[k]];
        z->closest[k] = c->closest[(size_t)lane * z->room + chosen[k]];
        for (int i = 0; i < z->unknowns; i++)
            z->y[i * BL_SEARCH_VECTORS + k] = y_of(z, c, lane)[(size_t)i * z->room + chosen[k]];
        for (int i = 0; i < bits; i++) {
            const size_t at = place.first_bit + place.offsets[i];
            z->gaps[k * bits + i] =
                wanted[at] >> lane & 1 ? wider_bound(z, &z->closest[k], metrics.llrs[at].lane[lane])
                                       : 0;
        }
    }
    const bl_vectors vectors = {.triangle = triangle_of(z, c, lane),
                                .count = count,
                                .y = z->y,
                                .stride = BL_SEARCH_VECTORS,
                                .closest = z->closest,
                                .gaps = z->gaps};
    if (!bl_bounded_gaps(z->search, vectors,
                         (bl_search_effort){.cancel = effort->cancel,
                                            .multiplications = &effort->multiplications[lane]}))
        return false;
    for (int k = 0; k < count; k++)
        for (int i = 0; i < bits; i++) {
            const size_t at = c->places[chosen[k]].first_bit + c->places[chosen[k]].offsets[i];
            float *llr = &metrics.llrs[at].lane[lane];
            if (!(wanted[at] >> lane & 1))
                continue;
            if (z->gaps[k * bits + i] < wider_bound(z, &z->closest[k], *llr) ||
                isinf(z->gaps[k * bits + i]))
                metrics.bounded[at] &= ~(1u << lane);
            *llr = copysignf(z->gaps[k * bits + i], *llr);
        }
    return true;
}

/* Lists the lane's next vectors that want refining, from vector *v on. Returns how many. */
static int choose_vectors(const searcher *lazy, size_t vectors, int lane, size_t *v,
                          size_t chosen[BL_SEARCH_VECTORS])
{
    int count = 0;
    while (*v < vectors && count < BL_SEARCH_VECTORS) {
        if (lazy->lanes[*v] >> lane & 1)
            chosen[count++] = *v;
        ++*v;
    }
    return count;
}

static bool refine(void *self, const void *kept, const uint32_t *wanted, bl_metrics metrics,
                   bl_effort *effort)
{
    searcher *lazy = self;
    const kept_channel *channel = kept;
    uint32_t lanes = 0;
    for (size_t v = 0; v < channel->count; v++) {
        const vector_place place = channel->places[v];
        lazy->lanes[v] = 0;
        for (int i = 0; i < lazy->digits * lazy->digit_bits; i++)
            lazy->lanes[v] |= wanted[place.first_bit + place.offsets[i]];
        lanes |= lazy->lanes[v];
    }
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        for (size_t v = 0; v < channel->count;) {
            size_t chosen[BL_SEARCH_VECTORS];
            const int count = choose_vectors(lazy, channel->count, lane, &v, chosen);
            if (!refine_vectors(lazy, channel, lane, chosen, count, wanted, metrics, effort))
                return false;
        }
    }
    return true;
}

const bl_detector_algorithm bl_lazy_sphere = {.create = create,
                                              .add_channel = add_channel,
                                              .prepare = prepare,
                                              .take = take,
                                              .finish = finish,
                                              .refine = refine};
