/* Every scheme is a grouping of the streams, so one transmitter and one detector serve them all.
 *
 * A codeword takes `uses` uses of the channel, with `streams` streams in each. Its cells, and its
 * symbols too, are numbered use * streams + stream. A group takes vectors of symbols, multiplies
 * each by its generator, and puts entry u, times a phase, in a cell. */
#pragma once

#include "mimo/generator.h"

typedef enum { BL_PC, BL_FP, BL_PP, BL_PP_PC, BL_PLAIN, BL_OPEN_LOOP } bl_scheme;
typedef enum { BL_VANDERMONDE, BL_OPTIMIZED, BL_GIVEN_PRECODER } bl_precoder;

typedef struct {
    bl_scheme scheme;
    int streams;
    unsigned precoded; /* bit s: stream s is in the one group that has a generator */
    bl_precoder precoder;
    int matrix_size; /* of the given precoder */
    double complex matrix[BL_MAX_STREAMS * BL_MAX_STREAMS];
} bl_grouping;

enum { BL_MAX_USES = 6 }; /* of the largest perfect code */

typedef struct {
    int size;    /* symbols in a vector */
    int vectors; /* in a codeword */
    double complex generator[BL_MAX_LAYERS * BL_MAX_LAYERS];
    bool splits; /* the real and the imaginary parts can be searched apart */
    int symbols[BL_MAX_USES][BL_MAX_LAYERS];
    int cells[BL_MAX_USES][BL_MAX_LAYERS];
    float complex phases[BL_MAX_USES][BL_MAX_LAYERS];
} bl_group;

typedef struct {
    int streams, uses;
    int group_count;
    bl_group groups[BL_MAX_STREAMS]; /* the largest comes first */
} bl_layout;

/* Whether the scheme's precoded streams carry a perfect space-time code. */
static inline bool bl_scheme_has_perfect_code(bl_scheme scheme)
{
    return scheme == BL_PC || scheme == BL_PP_PC || scheme == BL_OPEN_LOOP;
}

/* How many of the streams are precoded. */
static inline int bl_grouping_size(const bl_grouping *grouping)
{
    return __builtin_popcount(grouping->precoded);
}

/* The channel uses that one codeword takes. */
static inline int bl_grouping_uses(const bl_grouping *grouping)
{
    return bl_scheme_has_perfect_code(grouping->scheme) ? bl_grouping_size(grouping) : 1;
}

/* The generator of the precoded streams: G or Theta. Returns the phase of a wrapped entry. */
double complex bl_grouping_generator(const bl_grouping *grouping, bl_modulation modulation,
                                     double complex *generator);

/* Works out the groups of a scheme, as the transmitter sends them. */
void bl_layout_init(bl_layout *layout, const bl_grouping *grouping, bl_modulation modulation);

/* Makes one vector of all the symbols of a codeword, for streams that interfere. There must be at
 * most BL_MAX_LAYERS of them. */
void bl_layout_join(bl_layout *layout);
