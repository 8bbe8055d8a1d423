/* The interface of a detection algorithm. It turns the received cells of one group of symbols into
 * bit metrics, with one channel in each lane. detect/detector.c chooses among the algorithms. */
#pragma once

#include "base/arena.h"
#include "detect/method.h"

#include <stdatomic.h>

/* What an algorithm is made for. All that it points to must outlive the algorithm. */
typedef struct {
    const bl_kernels *kernels;
    const bl_constellation *constellation;
    const bl_layout *layout;
    const bl_group *group; /* one of the layout's */
    bl_detection detection;
    bool streams_interfere;   /* and the detector must allow for it */
    size_t chunk;             /* the most codewords that one call takes */
    size_t channel_codewords; /* the most that a frame has on one channel */
} bl_detector_spec;

/* A frame's metrics, each at its bit's place. */
typedef struct {
    bl_reals *llrs; /* metric(1) - metric(0); divided by N0 these are the LLRs */
    uint32_t
        *bounded; /* sliced: the true size is only known to be at least that; for lazy metrics */
} bl_metrics;

typedef struct {
    const atomic_bool *cancel;          /* a long search looks at this now and then */
    uint64_t multiplications[BL_LANES]; /* added to */
} bl_effort;

/* The matrix from a vector's symbols to its cells, and the variance of the noise in each cell. */
typedef struct {
    const bl_lanes *matrix; /* size x size, by rows */
    double noise;
    int frames;
} bl_group_channel;

/* Whole codewords, after the combiner. */
typedef struct {
    const bl_lanes *cells; /* [codeword][cell], with the cells of all groups */
    size_t count;
    size_t first_place; /* of their bits */
    int frames;
} bl_codewords;

/* `self` is what `create` returned, and `channel` what `add_channel` did. The functions that return
 * a bool return false if they were cancelled. */
typedef struct {
    /* Makes the work space that all channels share. It may return NULL if the arena fails. */
    void *(*create)(bl_arena *arena, const bl_detector_spec *spec);
    /* Makes room for what is kept of one channel. It may return NULL if the arena fails. */
    void *(*add_channel)(const void *self, bl_arena *arena);

    /* Takes a new channel, and forgets the codewords of the last one. */
    void (*prepare)(void *self, void *channel, const bl_group_channel *given);
    /* Writes the metrics of the group's bits in these codewords, or keeps them for `finish`. */
    bool (*take)(void *self, void *channel, const bl_codewords *codewords, bl_metrics metrics,
                 bl_effort *effort);

    /* Writes the metrics of all codewords that `take` has kept. May be NULL. */
    bool (*finish)(void *self, void *channel, bl_metrics metrics, bl_effort *effort);
    /* Searches further for the bounded bits that `wanted` marks, which is sliced. May be NULL. */
    bool (*refine)(void *self, const void *channel, const uint32_t *wanted, bl_metrics metrics,
                   bl_effort *effort);
} bl_detector_algorithm;

extern const bl_detector_algorithm bl_exhaustive_search, bl_zero_forcing, bl_classical_sphere,
    bl_lazy_sphere, bl_expectation_propagation;

/* The bits of one codeword, with those of all its groups. */
static inline size_t bl_detector_codeword_bits(const bl_detector_spec *spec)
{
    return (size_t)spec->layout->uses * (size_t)spec->layout->use_bits;
}
