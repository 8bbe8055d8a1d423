/* Every scheme is a grouping of the streams, so one transmitter and one detector serve them all.
 *
 * A codeword takes `uses` uses of the channel, with `streams` streams in each. Its cells, and its
 * symbols too, are numbered use * streams + stream. A group takes vectors of symbols, multiplies
 * each by its generator, and puts entry u, times a phase, in a cell. Alamouti's code alone takes a
 * further step, in mimo/alamouti.h. */
#pragma once

#include "mimo/generator.h"

typedef enum {
    BL_PC,
    BL_FP,
    BL_PP,
    BL_PP_PC,
    BL_PLAIN,
    BL_OPEN_LOOP,
    BL_MULTIPLEXING,
    BL_ALAMOUTI
} bl_scheme;
typedef enum { BL_VANDERMONDE, BL_OPTIMIZED, BL_GIVEN_PRECODER } bl_precoder;

typedef struct {
    bl_scheme scheme;
    int streams;
    unsigned precoded; /* bit s: stream s is in the one group that has a generator */
    bl_modulation modulations[BL_MAX_STREAMS]; /* by stream; the precoded streams share one */
    bl_precoder precoder;
    int matrix_size; /* of the given precoder */
    double complex matrix[BL_MAX_STREAMS * BL_MAX_STREAMS];
} bl_grouping;

enum { BL_MAX_USES = 6 }; /* of the largest perfect code */

typedef struct {
    int size;    /* symbols in a vector */
    int vectors; /* in a codeword */
    bl_modulation modulation;
    double complex generator[BL_MAX_LAYERS * BL_MAX_LAYERS];
    bool splits; /* the real and the imaginary parts can be searched apart */
    int symbols[BL_MAX_USES][BL_MAX_LAYERS];
    int first_bits[BL_MAX_USES][BL_MAX_LAYERS]; /* of those symbols, among the codeword's bits */
    int cells[BL_MAX_USES][BL_MAX_LAYERS];
    float complex phases[BL_MAX_USES][BL_MAX_LAYERS];
} bl_group;

typedef struct {
    int streams, uses;
    int use_bits;                   /* on all the streams of one use */
    int first_bits[BL_MAX_STREAMS]; /* of each stream, among those */
    int group_count;
    bl_group groups[BL_MAX_STREAMS]; /* the largest comes first */
} bl_layout;

/* Whether the scheme's precoded streams carry a perfect space-time code. */
static inline bool bl_scheme_has_perfect_code(bl_scheme scheme)
{
    return scheme == BL_PC || scheme == BL_PP_PC || scheme == BL_OPEN_LOOP;
}

/* Whether the scheme beamforms. The others send stream s from antenna s, and need no feedback. */
static inline bool bl_scheme_has_feedback(bl_scheme scheme)
{
    return scheme != BL_OPEN_LOOP && scheme != BL_MULTIPLEXING && scheme != BL_ALAMOUTI;
}

/* How many of the streams are precoded. */
static inline int bl_grouping_size(const bl_grouping *grouping)
{
    return __builtin_popcount(grouping->precoded);
}

/* The symbols that each stream has in one codeword. */
static inline int bl_grouping_stream_symbols(const bl_grouping *grouping)
{
    return bl_scheme_has_perfect_code(grouping->scheme) ? bl_grouping_size(grouping) : 1;
}

/* The channel uses that one codeword takes. */
static inline int bl_grouping_uses(const bl_grouping *grouping)
{
    return grouping->scheme == BL_ALAMOUTI ? 2 : bl_grouping_stream_symbols(grouping);
}

/* The constellation of the precoded streams, or of the first stream if there are none. */
static inline bl_modulation bl_grouping_modulation(const bl_grouping *grouping)
{
    return grouping->modulations[grouping->precoded ? __builtin_ctz(grouping->precoded) : 0];
}

/* Whether the streams differ in their constellations. */
bool bl_grouping_is_mixed(const bl_grouping *grouping);

/* The bits that one codeword carries. */
int bl_grouping_bits(const bl_grouping *grouping);

/* The generator of the precoded streams: G or Theta. Returns the phase of a wrapped entry. */
double complex bl_grouping_generator(const bl_grouping *grouping, double complex *generator);

/* Works out the groups of a scheme, as the transmitter sends them. */
void bl_layout_init(bl_layout *layout, const bl_grouping *grouping);

/* Makes one vector of all the symbols of a codeword, for streams that interfere. There must be at
 * most BL_MAX_LAYERS of them, all of one constellation. */
void bl_layout_join(bl_layout *layout);
