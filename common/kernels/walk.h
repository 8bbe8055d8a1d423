/* What the tree search kernel works on: min |y - R x|^2 in real numbers, for many y and one R.
 *
 * R is upper triangular, so the search decides the last unknown first. A node on level k has the
 * unknowns above k decided. A place is the number of a value on its axis, counted from the lowest.
 * Values are in units of the points' spacing. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BL_MAX_UNKNOWNS = 32,
    BL_PLACE_BITS = 5, /* that a path has for each level */
    BL_MAX_PLACES = 1 << BL_PLACE_BITS,
    BL_PLACES_IN_WORD = 6, /* even, so that a HEX symbol is in one word */
    BL_PATH_WORDS = (BL_MAX_UNKNOWNS + BL_PLACES_IN_WORD - 1) / BL_PLACES_IN_WORD,
    BL_NODE_SLACK = 16, /* a vector may be read or written past a list's end */
    BL_STACK_NODES = (BL_MAX_PLACES + 3) * BL_NODE_SLACK,
};

/* With HEX, each odd unknown is a symbol's row, and the one before it the place in that row. */
typedef struct {
    bool is_hex;
    int rows; /* or the values on either axis of QAM */
    float first_row;
    float first_in_row[BL_MAX_PLACES], last_place[BL_MAX_PLACES];
} bl_point_rows;

/* A node's fields. The tree and the path are integers, whose bits are kept in floats. */
enum {
    BL_METRIC_FIELD,
    BL_TREE_FIELD, /* which radius applies to it */
    BL_PATH_FIELD,
    BL_RESIDUAL_FIELD = BL_PATH_FIELD + BL_PATH_WORDS, /* y less the decided unknowns' columns */
    BL_NODE_FIELDS = BL_RESIDUAL_FIELD + BL_MAX_UNKNOWNS,
};

/* A list of nodes, as [field][node]. */
typedef struct {
    float *fields;
    int room, count;
} bl_nodes;

/* One field of all the nodes in a list. */
static inline float *bl_node_field(const bl_nodes *nodes, int field)
{
    return nodes->fields + (ptrdiff_t)field * nodes->room;
}

typedef struct {
    float metric;
    int32_t tree;
    uint32_t path[BL_PATH_WORDS];
} bl_leaf;

/* The place that a packed path has at this level. */
static inline int bl_path_place(const uint32_t *path, int level)
{
    return (int)(path[level / BL_PLACES_IN_WORD] >> level % BL_PLACES_IN_WORD * BL_PLACE_BITS &
                 (BL_MAX_PLACES - 1));
}

typedef struct {
    int unknowns;
    const bl_point_rows *points;
    const float *columns;     /* R, by columns of `unknowns` entries */
    const float *reciprocals; /* of its diagonal, or 0 */
    int most_children;        /* of a node; 1 follows only the nearest */
    const float *radii;       /* by tree: only smaller metrics matter */
    /* Gets every leaf inside its radius, and may shrink any radius. */
    void (*reach)(void *context, const bl_leaf *leaf);
    void *context;
    float *work; /* unknowns x BL_NODE_FIELDS x BL_STACK_NODES */
    const atomic_bool *cancel;
} bl_walk;
