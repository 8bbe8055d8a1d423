/* Belief propagation: layered in 16-bit integers, and flooding in floats.
 *
 * A column's posteriors are kept in the order of the last checks that used them. To turn them for
 * the next row, their start is copied behind their end, and they are read from an offset. */
#include "kernels/vector/simd.h"

enum { NAT = 32, MOST_MESSAGE = 30 * NAT }; /* so that 30 messages and a known bit fit in a short */

typedef struct {
    const bl_ldpc_graph *graph;
    char *posteriors;
    size_t stride;               /* of the columns, in bytes */
    int turned[BL_LDPC_COLUMNS]; /* the bit that each column starts with */
} columns;

/* By edge: where its column is read, and where it is written. */
typedef struct {
    const char *from[BL_LDPC_EDGES];
    char *to[BL_LDPC_EDGES];
} routes;

INLINE char *first_of(const columns *c, int column)
{
    return c->posteriors + (size_t)column * c->stride;
}

/* Where the column's bit `shift` is. `size` is that of one. */
INLINE const char *place_of(const columns *c, int column, int shift, size_t size)
{
    const int ahead = shift - c->turned[column];
    return first_of(c, column) + (size_t)(ahead < 0 ? ahead + c->graph->z : ahead) * size;
}

/* Repeats a column's start behind its end, so that all its `bytes` can be read from `from` on. */
INLINE void extend(char *first, const char *from, size_t bytes)
{
    for (; first < from; first += VECTOR_BYTES) {
        const vi part = *(const vi *)first;
        memcpy(first + bytes, &part, sizeof part);
    }
}

INLINE const char *view(const columns *c, int column, int shift, size_t size)
{
    const char *from = place_of(c, column, shift, size);
    extend(first_of(c, column), from, (size_t)c->graph->z * size);
    return from;
}

/* For the next iteration, which leaves the columns as `c` then has them. */
INLINE void find_routes(columns *c, size_t size, routes *r)
{
    const bl_ldpc_graph *g = c->graph;
    for (int e = 0; e < g->starts[g->rows]; e++) {
        r->from[e] = place_of(c, g->edges[e].column, g->edges[e].shift, size);
        r->to[e] = first_of(c, g->edges[e].column);
        c->turned[g->edges[e].column] = g->edges[e].shift;
    }
}

INLINE vi load_bits(const char *from)
{
    vi bits;
    memcpy(&bits, from, sizeof bits);
    return bits;
}

INLINE bool has_zero_syndrome(const columns *c, size_t size)
{
    const bl_ldpc_graph *g = c->graph;
    const size_t bytes = (size_t)g->z * size;
    for (int row = 0; row < g->rows; row++) {
        const bl_ldpc_edge *edges = g->edges + g->starts[row];
        const int degree = g->starts[row + 1] - g->starts[row];
        const char *from[BL_LDPC_DEGREE];
        for (int e = 0; e < degree; e++)
            from[e] = view(c, edges[e].column, edges[e].shift, size);
        for (size_t at = 0; at < bytes; at += VECTOR_BYTES) {
            vi parity = {0};
            for (int e = 0; e < degree; e++)
                parity ^= load_bits(from[e] + at);
            /* A word has the sign of a float or of an odd short, and below it an even short's. */
            const vi ends = (vi)LANE_NUMBERS * 4 + 4 + (int)at - (int)bytes;
            const vi odd =
                ((parity < 0) & (ends <= 0)) |
                (((vi)((vu)parity << 16) < 0) & (ends <= 2) & -(size == sizeof(int16_t)));
            if (vf_greater_bits((vf)(odd & (vi)vf_all(1)), (vf){0}))
                return false;
        }
    }
    return true;
}

/* The size of the LLR of a sum of two bits: the smaller size, less a correction where the two are
 * close. ln(1 + exp(-t)) is taken to be (2.5 - t) / 4 while that is positive. */
INLINE vs box_plus(vs low, vs high)
{
    const vs gap = vs_wrapping_difference(high, low);
    return vs_wrapping_difference(low,
                                  vs_min(vs_excess((vs){0} + 5 * NAT / 2, gap) >> 2, low >> 1));
}

/* Approximate min*, after Jones and others: the least reliable bit gets the message of the others,
 * and they all get that of the whole check. Only the few least reliable bits count in either. */
INLINE void min_star_checks(int degree, const char *const *from, char *const *to, size_t at,
                            vs *messages)
{
    const int counted = degree > 6 ? 4 : 3;
    vs inputs[BL_LDPC_DEGREE], signs = ~(vs){0}, sizes[4] = {0}; /* the least, in order */
    UNROLL(19)
    for (int e = 0; e < degree; e++) {
        inputs[e] = vs_wrapping_sum((vs)load_bits(from[e] + at), messages[e]);
        signs ^= inputs[e];
        vs size = vs_abs(inputs[e]);
        const int filled = counted < e + 1 ? counted : e + 1;
        for (int k = 0; k < filled; k++) {
            const vs larger = vs_max(size, sizes[k]);
            sizes[k] = k < e ? vs_min(size, sizes[k]) : size;
            size = larger;
        }
    }
    vs others = vs_min(sizes[1], (vs){0} + MOST_MESSAGE);
    const int kept = counted < degree ? counted : degree;
    for (int k = 2; k < kept; k++)
        others = box_plus(others, sizes[k]);
    const vs all = box_plus(vs_min(others, sizes[0]), vs_max(others, sizes[0]));
    /* Messages are kept with the opposite sign. */
    const vs to_least = vs_negate_where(others, signs), to_rest = vs_negate_where(all, signs);
    UNROLL(19)
    for (int e = 0; e < degree; e++) {
        messages[e] = vs_negate_where(
            vs_select_equal(vs_abs(inputs[e]), sizes[0], to_least, to_rest), inputs[e]);
        *(vs *)(to[e] + at) = vs_wrapping_difference(inputs[e], messages[e]);
    }
}

INLINE vs join_sizes(vs a, vs b)
{
    return box_plus(vs_min(a, b), vs_max(a, b));
}

/* Min* in full: each bit gets the message of all the others. `degree` is from 3 to
 * BL_LDPC_SHORT_CHECK. */
INLINE void full_min_star_checks(int degree, const char *const *from, char *const *to, size_t at,
                                 vs *messages)
{
    vs inputs[BL_LDPC_SHORT_CHECK], sizes[BL_LDPC_SHORT_CHECK], signs = ~(vs){0};
    vs others[BL_LDPC_SHORT_CHECK]; /* first those before each bit, and then those after it too */
    UNROLL(6)
    for (int e = 0; e < degree; e++) {
        inputs[e] = vs_wrapping_sum((vs)load_bits(from[e] + at), messages[e]);
        signs ^= inputs[e];
        sizes[e] = vs_min(vs_abs(inputs[e]), (vs){0} + MOST_MESSAGE);
    }
    others[1] = sizes[0];
    UNROLL(6)
    for (int e = 2; e < degree; e++)
        others[e] = join_sizes(others[e - 1], sizes[e - 1]);
    vs after = sizes[degree - 1];
    UNROLL(6)
    for (int e = degree - 2; e > 0; e--) {
        others[e] = join_sizes(others[e], after);
        after = join_sizes(after, sizes[e]);
    }
    others[0] = after;
    UNROLL(6)
    for (int e = 0; e < degree; e++) {
        messages[e] = vs_negate_where(others[e], signs ^ inputs[e]);
        *(vs *)(to[e] + at) = vs_wrapping_difference(inputs[e], messages[e]);
    }
}

/* exp(-x), for x from 0 to 80. */
INLINE vf decay(vf x)
{
    const vf twos = vf_round(x * (float)M_LOG2E), r = twos * (float)M_LN2 - x;
    const vf series =
        1 + r * (1 + r * (0.5f +
                          r * (1.0f / 6 + r * (1.0f / 24 + r * (1.0f / 120 + r * (1.0f / 720))))));
    return (vf)((vu)series - ((vu) __builtin_convertvector(twos, vi) << 23));
}

/* With x = 2^exponent m, ln m is 2 atanh((m - 1) / (m + 1)). */
INLINE vf logarithm(vf x)
{
    const vi exponent = ((vi)x - 0x3F3504F3) >> 23;
    const vf m = (vf)((vu)x - ((vu)exponent << 23)), t = (m - 1) / (m + 1), u = t * t;
    return __builtin_convertvector(exponent, vf) * (float)M_LN2 +
           t * (2 + u * (2.0f / 3 + u * (0.4f + u * (2.0f / 7))));
}

/* The odds that an even number of some bits are wrong, and that an odd number are. */
typedef struct {
    vf even, odd;
} odds;

INLINE odds join(odds a, odds b)
{
    return (odds){.even = a.even * b.even + a.odd * b.odd, .odd = a.even * b.odd + a.odd * b.even};
}

/* It reads the posteriors as the iteration found them, and changes those that it will leave. */
INLINE void sum_product_checks(int degree, const char *const *found, const char *const *from,
                               char *const *to, size_t at, vf *messages)
{
    const float surest = 40; /* nats; the product of two such odds is still a normal float */
    const odds none = {.even = vf_all(1), .odd = vf_all(1e-18f)};
    vf inputs[BL_LDPC_DEGREE], wrong[BL_LDPC_DEGREE];
    odds before[BL_LDPC_DEGREE], sum = none;
    vi signs = {0};
    for (int e = 0; e < degree; e++) {
        inputs[e] = (vf)load_bits(found[e] + at) - messages[e];
        signs ^= (vi)inputs[e];
        wrong[e] = decay(vf_min(vf_abs(inputs[e]), vf_all(surest)));
        before[e] = sum;
        sum = join(sum, (odds){.even = none.even, .odd = wrong[e]});
    }
    sum = none;
    for (int e = degree - 1; e >= 0; e--) {
        const odds others = join(before[e], sum);
        const vf without = (vf)load_bits(from[e] + at) - messages[e];
        messages[e] =
            (vf)((vi)logarithm(others.even / others.odd) ^ ((signs ^ (vi)inputs[e]) & INT32_MIN));
        *(vf *)(to[e] + at) = without + messages[e];
        sum = join(sum, (odds){.even = none.even, .odd = wrong[e]});
    }
}

static void flood(const columns *start, const routes *r, vf *messages)
{
    const bl_ldpc_graph *g = start->graph;
    const size_t bytes = (size_t)g->z * sizeof(float);
    for (int row = 0; row < g->rows; row++) {
        const int first = g->starts[row], degree = g->starts[row + 1] - first;
        const char *found[BL_LDPC_DEGREE];
        for (int e = 0; e < degree; e++) {
            const bl_ldpc_edge edge = g->edges[first + e];
            found[e] = view(start, edge.column, edge.shift, sizeof(float));
            extend(r->to[first + e], r->from[first + e], bytes);
        }
        for (size_t at = 0; at < bytes; at += VECTOR_BYTES, messages += degree)
            sum_product_checks(degree, found, r->from + first, r->to + first, at, messages);
    }
}

/* Returns the end of the layer's messages. */
INLINE vs *update_layer(const routes *r, int first, int degree, bool is_full, size_t bytes,
                        vs *messages)
{
    for (int e = 0; e < degree; e++)
        extend(r->to[first + e], r->from[first + e], bytes);
    for (size_t at = 0; at < bytes; at += VECTOR_BYTES, messages += degree)
        if (is_full && degree >= 3 && degree <= BL_LDPC_SHORT_CHECK)
            full_min_star_checks(degree, r->from + first, r->to + first, at, messages);
        else
            min_star_checks(degree, r->from + first, r->to + first, at, messages);
    return messages;
}

/* With the degree a constant, a check's inputs stay in registers. */
static void update_layers(const bl_ldpc_decoding *d, const routes *r)
{
    const bl_ldpc_graph *g = d->graph;
    vs *messages = d->messages;
    const size_t bytes = (size_t)g->z * sizeof(int16_t);
#define WITH_DEGREE(constant)                                                                      \
    case constant:                                                                                 \
        messages = update_layer(r, g->starts[row], constant, d->has_full_checks, bytes, messages); \
        break
    for (int row = 0; row < g->rows; row++) {
        const int degree = g->starts[row + 1] - g->starts[row];
        switch (degree) {
            WITH_DEGREE(3);
            WITH_DEGREE(4);
            WITH_DEGREE(5);
            WITH_DEGREE(6);
            WITH_DEGREE(7);
            WITH_DEGREE(8);
            WITH_DEGREE(9);
            WITH_DEGREE(10);
            WITH_DEGREE(19);
        default:
            messages = update_layer(r, g->starts[row], degree, false, bytes, messages);
        }
    }
}

INLINE void load_columns(const columns *c, const float *llrs, size_t size)
{
    const size_t z = (size_t)c->graph->z, padded = bl_ldpc_padded(c->graph);
    for (size_t column = 0; column < (size_t)c->graph->columns; column++, llrs += z) {
        char *to = c->posteriors + column * c->stride;
        if (size == sizeof(int16_t))
            for (size_t i = 0; i < padded; i += SHORTS)
                *(vs *)(to + i * size) =
                    vs_from_floats((vf)load_bits((const char *)(llrs + i)) * (float)NAT,
                                   (vf)load_bits((const char *)(llrs + i + FLOATS)) * (float)NAT);
        if (size == sizeof(float))
            memcpy(to, llrs, padded * size);
    }
}

INLINE void write_decisions(const columns *c, size_t size, size_t count, int lane,
                            uint32_t *restrict bits)
{
    const size_t z = (size_t)c->graph->z;
    for (size_t first = 0; first < count; first += z) {
        const void *values = view(c, (int)(first / z), 0, size);
        for (size_t i = 0, end = count - first < z ? count - first : z; i < end; i++) {
            const bool is_one = size == sizeof(float) ? ((const float *)values)[i] < 0
                                                      : ((const int16_t *)values)[i] < 0;
            bits[first + i] |= (uint32_t)is_one << lane;
        }
    }
}

INLINE int decode(const bl_ldpc_decoding *d, const float *llrs, size_t size, size_t count, int lane,
                  uint32_t *bits)
{
    const bl_ldpc_graph *g = d->graph;
    columns c = {.graph = g, .posteriors = d->posteriors, .stride = bl_ldpc_column_room(g) * size};
    load_columns(&c, llrs, size);
    memset(d->messages, 0, (size_t)g->starts[g->rows] * bl_ldpc_padded(g) * size);
    routes r;
    int done = 0;
    do {
        const size_t all = (size_t)g->columns * c.stride;
        columns start = c;
        if (done < 2) /* all later iterations start as the second does */
            find_routes(&c, size, &r);
        if (size == sizeof(float)) {
            start.posteriors = memcpy(c.posteriors + all, c.posteriors, all);
            flood(&start, &r, d->messages);
        } else {
            update_layers(d, &r);
        }
    } while (++done < d->iterations && !has_zero_syndrome(&c, size));
    write_decisions(&c, size, count, lane, bits);
    return done;
}

int KERNEL(min_star)(const bl_ldpc_decoding *decoding, const float *llrs, size_t count, int lane,
                     uint32_t *bits)
{
    return decode(decoding, llrs, sizeof(int16_t), count, lane, bits);
}

int KERNEL(sum_product)(const bl_ldpc_decoding *decoding, const float *llrs, size_t count, int lane,
                        uint32_t *bits)
{
    return decode(decoding, llrs, sizeof(float), count, lane, bits);
}

void KERNEL(split_frames)(const bl_reals *llrs, const uint32_t *sources, const uint32_t *repeats,
                          size_t count, const bl_reals *scale, int frames, float *out)
{
    const vf limit = vf_all(BL_LDPC_LIMIT);
    for (int lane = 0; lane < frames; lane += FLOATS)
        for (size_t first = 0; first < count; first += FLOATS) {
            vf tile[FLOATS];
            for (size_t i = 0; i < FLOATS; i++) {
                const vf sum = vf_load(&llrs[sources[first + i]], lane) +
                               vf_load(&llrs[repeats[first + i]], lane);
                tile[i] = vf_max(vf_min(sum * vf_load(scale, lane), limit), -limit);
            }
            vf_transpose(tile);
            for (size_t i = 0; i < FLOATS; i++)
                *(vf *)(out + ((size_t)lane + i) * count + first) = tile[i];
        }
}

void KERNEL(collect_llrs)(const float *llrs, const uint32_t *sources, const uint32_t *repeats,
                          size_t count, float scale, float *out)
{
    const vf limit = vf_all(BL_LDPC_LIMIT);
    UNROLL(8)
    for (size_t i = 0; i < count; i++)
        out[i] = llrs[sources[i]];
    if (repeats)
        for (size_t i = 0; i < count; i++)
            out[i] += llrs[repeats[i]];
    for (size_t i = 0; i < count; i += FLOATS)
        *(vf *)(out + i) = vf_max(vf_min(*(vf *)(out + i) * scale, limit), -limit);
}

void KERNEL(limit_llrs)(const float *llrs, size_t count, float *out)
{
    const vf limit = vf_all(BL_LDPC_LIMIT);
    size_t i = 0;
    for (; i + FLOATS <= count; i += FLOATS) {
        const vf held = vf_max(vf_min((vf)load_bits((const char *)(llrs + i)), limit), -limit);
        memcpy(out + i, &held, sizeof held);
    }
    for (; i < count; i++)
        out[i] = fmaxf(fminf(llrs[i], BL_LDPC_LIMIT), -BL_LDPC_LIMIT);
}
