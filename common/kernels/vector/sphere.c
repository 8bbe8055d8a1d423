/* A tree search with one node in each lane. The nodes of a step are on one level of one tree, so
 * they share R's column, though they may belong to different received vectors. Each level keeps a
 * stack of nodes. The deepest stack that can fill the lanes goes first, so leaves come early and
 * shrink the radii, and no stack outgrows the children of one step. */
#include "kernels/vector/simd.h"

enum { STEPS_BETWEEN_CANCEL_CHECKS = 1 << 12 };

INLINE vf field(const bl_nodes *nodes, int number, int first)
{
    vf value;
    memcpy(&value, bl_node_field(nodes, number) + first, sizeof value);
    return value;
}

INLINE void push(const bl_nodes *nodes, int number, vf value, packing kept)
{
    const vf packed = vf_pack(value, kept);
    memcpy(bl_node_field(nodes, number) + nodes->count, &packed, sizeof packed);
}

/* The nodes of one step, and their children by rank: the nearest place first. */
typedef struct {
    int first; /* in the parents' stack */
    vf lowest; /* the value of place 0 */
    int ranks;
    vf places[BL_MAX_PLACES], metrics[BL_MAX_PLACES];
    uint32_t inside[BL_MAX_PLACES];
    uint64_t weighed;
} step;

/* The axis of the unknown at this level. That of a HEX symbol's real part depends on its row. */
INLINE vf find_grid(const bl_walk *w, const bl_nodes *parents, int level, int first, vf *lowest)
{
    const bl_point_rows *points = w->points;
    vf top = vf_all((float)(points->rows - 1));
    *lowest = vf_all(points->first_row);
    if (!points->is_hex || level % 2)
        return top;
    const vu path = (vu)field(parents, BL_PATH_FIELD + level / BL_PLACES_IN_WORD, first);
    const vi rows =
        (vi)(path >> (level + 1) % BL_PLACES_IN_WORD * BL_PLACE_BITS & (BL_MAX_PLACES - 1));
    for (int row = 0; row < points->rows; row++) {
        *lowest = vf_select(rows == row, vf_all(points->first_in_row[row]), *lowest);
        top = vf_select(rows == row, vf_all(points->last_place[row]), top);
    }
    return top;
}

/* Walks each lane's axis outward from its centre, until no lane is inside its radius. */
INLINE void weigh_children(const bl_walk *w, const bl_nodes *parents, int level, int count, step *s)
{
    const float diagonal = w->columns[level * w->unknowns + level];
    const vf above = field(parents, BL_METRIC_FIELD, s->first);
    const vi trees = (vi)field(parents, BL_TREE_FIELD, s->first) & ((vi)LANE_NUMBERS < count);
    const vf radius = vf_gather(w->radii, trees);
    const vf top = find_grid(w, parents, level, s->first, &s->lowest);
    const vf y = field(parents, BL_RESIDUAL_FIELD + level, s->first) - diagonal * s->lowest;
    const vf centre = vf_min(vf_max(y * w->reciprocals[level], (vf){0}), top);
    vf place = vf_round(centre), low = place - 1.0f, high = place + 1.0f;
    uint32_t alive = (1u << count) - 1;
    s->weighed = 0;
    for (s->ranks = 0; s->ranks < w->most_children; s->ranks++) {
        const vf miss = y - diagonal * place, metric = above + miss * miss;
        s->weighed += (uint64_t)__builtin_popcount(alive);
        alive &= vf_greater_bits(radius, metric);
        if (!alive)
            break;
        s->places[s->ranks] = place;
        s->metrics[s->ranks] = metric;
        s->inside[s->ranks] = alive;
        const vi upward = (low < 0.0f) | ((high <= top) & (centre + centre > low + high));
        place = vf_select(upward, high, low);
        high = vf_select(upward, high + 1.0f, high);
        low = vf_select(upward, low, low - 1.0f);
        alive &= ~vf_greater_bits(place, top);
    }
}

INLINE vf extend_path(vf word, vf places, int level)
{
    return (vf)((vu)word | (vu) __builtin_convertvector(places, vi)
                               << level % BL_PLACES_IN_WORD * BL_PLACE_BITS);
}

/* The nearest children go on last, so that they come off first. Returns how many there are. */
INLINE int push_children(const bl_walk *w, const bl_nodes *from, int level, const step *s,
                         bl_nodes *to)
{
    const bl_nodes parents = *from;
    bl_nodes children = *to;
    const float *column = w->columns + level * w->unknowns;
    const int first = s->first, own_word = level / BL_PLACES_IN_WORD;
    const int last_word = (w->unknowns - 1) / BL_PLACES_IN_WORD;
    const bool starts_word =
        level % BL_PLACES_IN_WORD == BL_PLACES_IN_WORD - 1 || level == w->unknowns - 1;
    const vf path = starts_word ? (vf){0} : field(&parents, BL_PATH_FIELD + own_word, first);
    for (int rank = s->ranks - 1; rank >= 0; rank--) {
        const packing kept = packing_of(s->inside[rank]);
        const vf value = s->lowest + s->places[rank];
        for (int row = 0; row < level; row++)
            push(&children, BL_RESIDUAL_FIELD + row,
                 field(&parents, BL_RESIDUAL_FIELD + row, first) - column[row] * value, kept);
        push(&children, BL_METRIC_FIELD, s->metrics[rank], kept);
        push(&children, BL_TREE_FIELD, field(&parents, BL_TREE_FIELD, first), kept);
        push(&children, BL_PATH_FIELD + own_word, extend_path(path, s->places[rank], level), kept);
        for (int word = own_word + 1; word <= last_word; word++)
            push(&children, BL_PATH_FIELD + word, field(&parents, BL_PATH_FIELD + word, first),
                 kept);
        children.count += __builtin_popcount(s->inside[rank]);
    }
    const int added = children.count - to->count;
    to->count = children.count;
    return added;
}

static void reach_leaves(const bl_walk *w, const bl_nodes *parents, const step *s)
{
    const int words = (w->unknowns - 1) / BL_PLACES_IN_WORD + 1;
    for (int rank = 0; rank < s->ranks; rank++)
        for (uint32_t lanes = s->inside[rank]; lanes; lanes &= lanes - 1) {
            const int lane = __builtin_ctz(lanes);
            bl_leaf leaf = {.metric = s->metrics[rank][lane]};
            memcpy(&leaf.tree, bl_node_field(parents, BL_TREE_FIELD) + s->first + lane,
                   sizeof leaf.tree);
            if (!(leaf.metric < w->radii[leaf.tree])) /* an earlier leaf has shrunk it */
                continue;
            if (w->unknowns > 1)
                for (int word = 0; word < words; word++)
                    memcpy(&leaf.path[word],
                           bl_node_field(parents, BL_PATH_FIELD + word) + s->first + lane,
                           sizeof *leaf.path);
            leaf.path[0] |= (uint32_t)s->places[rank][lane];
            w->reach(w->context, &leaf);
        }
}

bool KERNEL(walk)(const bl_walk *walk, bl_nodes roots, int root_level, uint64_t *multiplications)
{
    const bl_walk w = *walk;
    bl_nodes stacks[BL_MAX_UNKNOWNS];
    for (int level = 0; level < root_level; level++)
        stacks[level] =
            (bl_nodes){.fields = w.work + (size_t)level * BL_NODE_FIELDS * BL_STACK_NODES,
                       .room = BL_STACK_NODES};
    stacks[root_level] = roots;
    uint64_t done = 0;
    /* `highest` is the level above which every stack is empty. */
    for (int level = root_level, highest = root_level, steps = 0; highest >= 0;) {
        bl_nodes *parents = &stacks[level];
        if (parents->count < FLOATS && level < highest) {
            level++;
            continue;
        }
        if (!parents->count) {
            level = --highest;
            continue;
        }
        const int count = parents->count < FLOATS ? parents->count : FLOATS;
        step s;
        s.first = parents->count -= count;
        weigh_children(&w, parents, level, count, &s);
        done += (uint64_t)count + 2 * s.weighed;
        if (level) {
            done += (uint64_t)(level * push_children(&w, parents, level, &s, &stacks[level - 1]));
            level--;
        } else {
            reach_leaves(&w, parents, &s);
        }
        if (++steps % STEPS_BETWEEN_CANCEL_CHECKS == 0) {
            steps = 0;
            if (atomic_load_explicit(w.cancel, memory_order_relaxed))
                return false;
        }
    }
    *multiplications += done;
    return true;
}
