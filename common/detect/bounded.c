/* Few points lie within a small bound of the closest, so one walk lists them all. For wide bounds,
 * and in a fade where those points are too many, each digit has a walk of its own, with that digit
 * on top of the tree. There the radius depends on that digit's bits alone. */
#include "detect/bounded.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

enum { MOST_LISTED = 48, MOST_ROOTS = 1024, ROOT_ROOM = MOST_ROOTS + 64 + BL_NODE_SLACK };

struct bl_bounded_search {
    const bl_kernels *kernels;
    const bl_constellation *constellation;
    bl_point_rows points;
    int unknowns, width, digits, digit_bits; /* `width` unknowns make a digit */
    bl_walk walk;
    bl_nodes roots;
    float radii[ROOT_ROOM];

    /* Of the present call. */
    bl_vectors vectors;
    const bl_triangle *triangle;
    float bound;
    int listed[BL_SEARCH_VECTORS]; /* points that have been reached */
    int digit;                     /* on top of the tree */
    struct {
        uint8_t vector, changed; /* the digit's bits that differ from the closest point's */
    } root_of[ROOT_ROOM];
    int first_root[BL_SEARCH_VECTORS];
    float moved[BL_MAX_UNKNOWNS * BL_SEARCH_VECTORS]; /* y, in the basis of the digit's tree */
};

static bl_point_rows point_rows_of(const bl_constellation *c)
{
    bl_point_rows points = {
        .is_hex = !c->alphabet.levels, .rows = c->row_count, .first_row = (float)c->first_row};
    for (int row = 0; row < c->row_count; row++) {
        points.first_in_row[row] = (float)c->rows[row].first;
        points.last_place[row] = (float)(c->rows[row].count - 1);
    }
    return points;
}

bl_bounded_search *bl_bounded_create(bl_arena *arena, const bl_kernels *kernels,
                                     const bl_constellation *constellation, int unknowns)
{
    bl_bounded_search *s = BL_TAKE(arena, 1, bl_bounded_search);
    float *work = BL_TAKE(arena, (size_t)unknowns * BL_NODE_FIELDS * BL_STACK_NODES, float);
    float *roots = BL_TAKE(arena, (size_t)BL_NODE_FIELDS * ROOT_ROOM, float);
    if (arena->failed)
        return NULL;
    s->kernels = kernels;
    s->constellation = constellation;
    s->points = point_rows_of(constellation);
    s->unknowns = unknowns;
    s->width = s->points.is_hex ? 2 : 1;
    s->digits = unknowns / s->width;
    s->digit_bits = constellation->alphabet.bits * s->width / 2;
    s->walk = (bl_walk){
        .unknowns = unknowns, .points = &s->points, .radii = s->radii, .context = s, .work = work};
    s->roots = (bl_nodes){.fields = roots, .room = ROOT_ROOM};
    return s;
}

static float *gaps_of(const bl_bounded_search *s, int vector, int digit)
{
    return s->vectors.gaps + ((ptrdiff_t)vector * s->digits + digit) * s->digit_bits;
}

static void read_labels(const bl_bounded_search *s, const uint32_t *path, uint8_t *labels)
{
    const uint8_t *unknowns = s->triangle->unknowns;
    for (int level = 0; level < s->unknowns; level += s->width) {
        const int place = bl_path_place(path, level);
        if (s->points.is_hex)
            labels[unknowns[level] / 2] =
                (uint8_t)s->constellation->rows[bl_path_place(path, level + 1)].labels[place];
        else
            labels[unknowns[level]] = (uint8_t)(place ^ place >> 1);
    }
}

/* Lowers the entries of the bits in which the labels differ from the closest point's. */
static void lower_gaps(const bl_bounded_search *s, int vector, const uint8_t *labels, float value)
{
    const uint8_t *closest = s->vectors.closest[vector].labels;
    float *gaps = gaps_of(s, vector, 0);
    for (int digit = 0; digit < s->digits; digit++, gaps += s->digit_bits)
        for (unsigned bits = labels[digit] ^ closest[digit]; bits; bits &= bits - 1)
            gaps[__builtin_ctz(bits)] = BL_MIN(gaps[__builtin_ctz(bits)], value);
}

static bool walk(bl_bounded_search *s, int root_level, bl_search_effort effort)
{
    s->walk.columns = s->triangle->columns;
    s->walk.reciprocals = s->triangle->reciprocals;
    s->walk.cancel = effort.cancel;
    const bool is_whole = s->kernels->walk(&s->walk, s->roots, root_level, effort.multiplications);
    s->roots.count = 0;
    return is_whole && !*effort.cancel;
}

static void set_root(const bl_bounded_search *s, int field, const void *word)
{
    memcpy(bl_node_field(&s->roots, field) + s->roots.count, word, sizeof(float));
}

/* While the points are being listed, `gaps` holds whole metrics, since the closest may change. */
static void reach_listed(void *context, const bl_leaf *leaf)
{
    bl_bounded_search *s = context;
    const int v = leaf->tree;
    bl_closest *closest = &s->vectors.closest[v];
    uint8_t labels[BL_MAX_UNKNOWNS] = {0};
    read_labels(s, leaf->path, labels);
    if (s->bound > 0 && s->walk.most_children > 1)
        lower_gaps(s, v, labels, BL_MAX(leaf->metric, closest->metric));
    if (leaf->metric < closest->metric) {
        /* Where they differ, the old closest point is now the best with the opposite bit. */
        if (s->bound > 0)
            for (int digit = 0; digit < s->digits; digit++)
                for (unsigned bits = labels[digit] ^ closest->labels[digit]; bits; bits &= bits - 1)
                    gaps_of(s, v, digit)[__builtin_ctz(bits)] = closest->metric;
        closest->metric = leaf->metric;
        memcpy(closest->labels, labels, sizeof labels);
    }
    const float bound = ++s->listed[v] < MOST_LISTED ? s->bound : 0;
    s->radii[v] = BL_MIN(s->radii[v], closest->metric + bound);
}

static void add_whole_tree(bl_bounded_search *s, int32_t vector)
{
    const float zero = 0;
    set_root(s, BL_METRIC_FIELD, &zero);
    set_root(s, BL_TREE_FIELD, &vector);
    for (int i = 0; i < s->unknowns; i++)
        set_root(s, BL_RESIDUAL_FIELD + i,
                 &s->vectors.y[(size_t)i * s->vectors.stride + (size_t)vector]);
    s->roots.count++;
}

/* The least that a step to another point adds to y, on the level where the two first differ. */
static float least_spacing(const bl_triangle *triangle)
{
    float least = INFINITY;
    for (int level = 0; level < triangle->size; level++)
        least = BL_MIN(least, triangle->columns[level * triangle->size + level]);
    return least;
}

/* Whether a point is so near that no other can be within the bound of it. */
static bool is_alone(const bl_bounded_search *s, float metric, float spacing)
{
    return sqrtf(metric) + sqrtf(metric + s->bound) <= spacing;
}

/* The first point comes from rounding level by level. In a fade it can be far off, so the radius
 * starts near the noise's energy instead, and grows until it holds all that is wanted. */
static bool list_points(bl_bounded_search *s, float noise, bl_search_effort effort)
{
    const float half = (float)s->unknowns / 2, growth = 1 + 1.3f / sqrtf(half);
    const float spacing = least_spacing(s->triangle);
    const int count = s->vectors.count;
    float searched[BL_SEARCH_VECTORS] = {0}, limit = noise * (half + 1.5f * sqrtf(half));
    for (int v = 0; v < count; v++) {
        s->vectors.closest[v] = (bl_closest){.metric = INFINITY};
        s->radii[v] = INFINITY;
        s->listed[v] = 0;
        add_whole_tree(s, v);
    }
    s->walk.reach = reach_listed;
    s->walk.most_children = 1;
    while (s->roots.count) {
        if (!walk(s, s->unknowns - 1, effort))
            return false;
        s->walk.most_children = BL_MAX_PLACES;
        for (int v = 0; v < count; v++) {
            const float metric = s->vectors.closest[v].metric;
            if ((searched[v] >= metric && searched[v] > 0) || is_alone(s, metric, spacing))
                continue;
            const float start = BL_MAX(BL_MAX(limit, growth * searched[v]), metric / 64);
            searched[v] = metric < growth * start ? BL_MAX(metric, 1e-37f) : start;
            s->radii[v] = searched[v] + (s->listed[v] < MOST_LISTED ? s->bound : 0);
            add_whole_tree(s, v);
        }
        limit *= growth;
    }
    return true;
}

/* How far off a point can be and still matter, if the top digit has these bits changed. */
static float radius_for(const bl_bounded_search *s, int vector, unsigned changed)
{
    const float *gaps = gaps_of(s, vector, s->digit);
    float widest = 0;
    for (; changed; changed &= changed - 1)
        widest = BL_MAX(widest, gaps[__builtin_ctz(changed)]);
    return widest > 0 ? s->vectors.closest[vector].metric + widest : 0;
}

/* A point also helps the other digits' bits, which shrinks the walks to come. */
static void reach_opposite(void *context, const bl_leaf *leaf)
{
    bl_bounded_search *s = context;
    const int v = s->root_of[leaf->tree].vector;
    uint8_t labels[BL_MAX_UNKNOWNS] = {0};
    read_labels(s, leaf->path, labels);
    lower_gaps(s, v, labels, BL_MAX(leaf->metric - s->vectors.closest[v].metric, 0));
    s->radii[leaf->tree] = leaf->metric;
    for (int root = s->first_root[v]; root < s->roots.count; root++) {
        if (s->root_of[root].vector != v)
            break;
        s->radii[root] = BL_MIN(s->radii[root], radius_for(s, v, s->root_of[root].changed));
    }
}

/* A root for the top digit's label at this row and place, unless that is outside its radius. */
static void add_label(bl_bounded_search *s, int vector, const float *y, int row, int place)
{
    const int n = s->unknowns, top = n - 1, low = n - s->width;
    const int label = s->points.is_hex ? s->constellation->rows[row].labels[place] : row ^ row >> 1;
    const unsigned changed = (unsigned)label ^ s->vectors.closest[vector].labels[s->digit];
    const float *upper = s->triangle->columns + (ptrdiff_t)top * n,
                *lower = upper - (ptrdiff_t)(top - low) * n;
    const float height = s->points.first_row + (float)row;
    const float across = s->points.is_hex ? s->points.first_in_row[row] + (float)place : 0;
    bl_leaf root = {.tree = s->roots.count};
    for (int i = low; i < n; i++) {
        const float miss =
            y[(ptrdiff_t)i * BL_SEARCH_VECTORS] - upper[i] * height - lower[i] * across;
        root.metric += miss * miss;
    }
    s->radii[root.tree] = radius_for(s, vector, changed);
    if (!(root.metric < s->radii[root.tree]))
        return;
    root.path[top / BL_PLACES_IN_WORD] = (uint32_t)row << top % BL_PLACES_IN_WORD * BL_PLACE_BITS |
                                         (uint32_t)place << low % BL_PLACES_IN_WORD * BL_PLACE_BITS;
    s->root_of[root.tree].vector = (uint8_t)vector;
    s->root_of[root.tree].changed = (uint8_t)changed;
    if (!low) {
        reach_opposite(s, &root);
        return;
    }
    set_root(s, BL_METRIC_FIELD, &root.metric);
    set_root(s, BL_TREE_FIELD, &root.tree);
    for (int word = 0; word < BL_PATH_WORDS; word++)
        set_root(s, BL_PATH_FIELD + word, &root.path[word]);
    for (int i = 0; i < low; i++)
        bl_node_field(&s->roots, BL_RESIDUAL_FIELD + i)[root.tree] =
            y[(ptrdiff_t)i * BL_SEARCH_VECTORS] - upper[i] * height - lower[i] * across;
    s->roots.count++;
}

static bool search_digit(bl_bounded_search *s, const int *wanted, int count,
                         bl_search_effort effort)
{
    const int n = s->unknowns;
    bl_triangle triangle;
    bl_reflection reflections[2 * BL_MAX_UNKNOWNS], *end = reflections;
    memcpy(&triangle, s->vectors.triangle, bl_triangle_bytes(s->vectors.triangle->size));
    for (int i = 1; i <= s->width; i++)
        end = bl_triangle_raise(&triangle, (s->digit + 1) * s->width - i, n - i, end);
    for (size_t i = 0; i < (size_t)n; i++)
        for (int k = 0; k < count; k++)
            s->moved[i * BL_SEARCH_VECTORS + (size_t)k] =
                s->vectors.y[i * s->vectors.stride + (size_t)wanted[k]];
    bl_reflect(reflections, end, s->moved, BL_SEARCH_VECTORS, (size_t)count);
    s->triangle = &triangle;
    bool is_whole = true;
    for (int k = 0; k < count; k++) {
        if (!is_whole)
            break;
        const int before = s->first_root[wanted[k]] = s->roots.count;
        for (int row = 0; row < s->points.rows; row++)
            for (int place = 0; place < (s->points.is_hex ? s->constellation->rows[row].count : 1);
                 place++)
                add_label(s, wanted[k], s->moved + k, row, place);
        *effort.multiplications +=
            (uint64_t)(4 * (end - reflections) + (s->width * (s->width + 3) / 2 << s->digit_bits) +
                       (s->roots.count - before) * s->width * (n - s->width));
        if (s->roots.count >= MOST_ROOTS || (s->roots.count && k == count - 1))
            is_whole = walk(s, n - s->width - 1, effort);
    }
    s->triangle = NULL;
    return is_whole;
}

static bool search_digits(bl_bounded_search *s, const int *vectors, int vector_count,
                          bl_search_effort effort)
{
    s->walk.reach = reach_opposite;
    s->walk.most_children = BL_MAX_PLACES;
    for (s->digit = 0; s->digit < s->digits; s->digit++) {
        int wanted[BL_SEARCH_VECTORS], count = 0;
        for (int k = 0; k < vector_count; k++)
            if (radius_for(s, vectors[k], (1u << s->digit_bits) - 1) > 0)
                wanted[count++] = vectors[k];
        if (count && !search_digit(s, wanted, count, effort))
            return false;
    }
    return true;
}

bool bl_bounded_gaps(bl_bounded_search *search, bl_vectors vectors, bl_search_effort effort)
{
    int all[BL_SEARCH_VECTORS];
    for (int v = 0; v < vectors.count; v++)
        all[v] = v;
    search->vectors = vectors;
    return search_digits(search, all, vectors.count, effort);
}

bool bl_bounded_closest(bl_bounded_search *search, bl_vectors vectors, float bound, float noise,
                        bl_search_effort effort)
{
    bl_bounded_search *s = search;
    const int bits = s->digits * s->digit_bits;
    s->vectors = vectors;
    s->triangle = vectors.triangle;
    s->bound = bound;
    if (bound > 0)
        for (int i = 0; i < vectors.count * bits; i++)
            vectors.gaps[i] = INFINITY;
    if (!list_points(s, noise, effort))
        return false;
    int crowded[BL_SEARCH_VECTORS], count = 0;
    if (bound > 0)
        for (int v = 0; v < vectors.count; v++) {
            const float metric = vectors.closest[v].metric;
            for (float *gap = gaps_of(s, v, 0), *end = gap + bits; gap < end; gap++)
                *gap = BL_MIN(*gap - metric, bound);
            if (s->listed[v] >= MOST_LISTED)
                crowded[count++] = v;
        }
    return search_digits(s, crowded, count, effort);
}
