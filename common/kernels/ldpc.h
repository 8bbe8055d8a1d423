/* What the LDPC kernels work on. They decode one code block of one frame, with the checks of a
 * layer side by side in the lanes. So a frame stops as soon as it is right, and stays in the cache.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    BL_LDPC_ROWS = 46,
    BL_LDPC_COLUMNS = 68,
    BL_LDPC_EDGES = 316,
    BL_LDPC_DEGREE = 22,     /* of a row */
    BL_LDPC_SHORT_CHECK = 6, /* the highest degree of a short one */
    BL_LDPC_LIMIT = 16,      /* nats: a bit that is surer than this is taken to be this sure */
    BL_LDPC_KNOWN = 64,      /* nats, for a bit that is known to be 0 */
};

/* Check row Z + i holds bit column Z + (i + shift) mod Z. */
typedef struct {
    int column, shift;
} bl_ldpc_edge;

/* The edges of row r are those from starts[r] to starts[r + 1], by rising column. */
typedef struct {
    int z, rows, columns;
    int starts[BL_LDPC_ROWS + 1];
    bl_ldpc_edge edges[BL_LDPC_EDGES];
} bl_ldpc_graph;

/* The lifting size Z, rounded up to whole vectors. */
static inline size_t bl_ldpc_padded(const bl_ldpc_graph *graph)
{
    return ((size_t)graph->z + 31) / 32 * 32;
}

/* The values that one column takes in the decoder, which reads it twice round. */
static inline size_t bl_ldpc_column_room(const bl_ldpc_graph *graph)
{
    return 2 * bl_ldpc_padded(graph) + 32;
}

typedef struct {
    const bl_ldpc_graph *graph;
    int iterations; /* at most */
    /* Min* is not approximated in short checks. Low rates are mostly such checks, and gain up to
     * 0.15 dB. */
    bool has_full_checks;
    void *posteriors; /* work space, aligned: twice a column's room of floats for each column */
    void *messages;   /* the same: a padded Z of floats for each edge */
} bl_ldpc_decoding;
