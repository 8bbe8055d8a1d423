/* Importance sampling of the noise, for uncoded links. With many antennas the likeliest error is a
 * moderate fade together with one unusually noisy symbol vector, which biased fading alone misses.
 *
 * Only the noise in the span of H V reaches the detector. In an orthonormal basis of that span it
 * is one CN(0, N0) value for each cell. In a share of the frames, the noise in one subspace keeps
 * its direction and gets a large energy: a least value plus an exponential variable. The subspace
 * is, with equal chances,
 *   - the line along which one symbol is received, where the least energy is just enough to reach
 *     the nearest wrong point; or
 *   - all the cells of one vector, with a wide range of energies, for errors of several symbols.
 * The weight is that of the whole mixture, so it never exceeds 1 / (1 - share). */
#pragma once

#include "link/batch.h"
#include "link/framing.h"

enum { BL_MOST_CELLS = BL_MAX_USES * BL_MAX_STREAMS }; /* in a codeword */

/* The state of one block of frames. Energies are over N0. */
typedef struct {
    const bl_kernels *kernels;
    double share;
    bl_draw draw;
    int frames, antennas;
    size_t codewords;
    float deviation;
    bl_layout layout;
    int cells, vectors; /* in a codeword, which has as many symbols as cells */
    int vector_of[BL_MOST_CELLS], sizes[BL_MOST_CELLS]; /* by cell or symbol, and by vector */
    struct {
        int group, vector, column;
    } symbols[BL_MOST_CELLS];
    /* H V = basis * triangle */
    bl_lanes basis[BL_MAX_ANTENNAS * BL_MAX_STREAMS], adjoint[BL_MAX_STREAMS * BL_MAX_ANTENNAS];
    bl_lanes triangle[BL_MAX_STREAMS * BL_MAX_STREAMS];
    bl_reals symbol_least[BL_MOST_CELLS];
    bl_reals vector_least[BL_MOST_CELLS]; /* of all the subspaces in that vector */
    struct {
        size_t codeword;    /* SIZE_MAX if the frame keeps its true noise */
        int vector, symbol; /* -1 for the whole vector */
        double excess;      /* exponential, of mean 1 */
    } choices[BL_LANES];
    double ratios[BL_LANES]; /* the mixture's density over the true one, summed over codewords */
} bl_noise_bias;

/* Chooses the biased subspace of each frame in a block of up to BL_LANES. `effective` is the H V
 * that the receiver will use. */
void bl_noise_bias_start(bl_noise_bias *bias, const bl_framing *framing, const bl_kernels *kernels,
                         double share, bl_batch block, const float complex *effective);

/* Changes the true noise of one codeword, [use][antenna]. Call it once for each codeword. */
void bl_noise_bias_apply(bl_noise_bias *bias, size_t codeword, bl_lanes *noise);

/* Multiplies each frame's weight by the one that undoes the bias. */
void bl_noise_bias_weigh(const bl_noise_bias *bias, double *weights);
