/* The matrix of each of a channel's paths, as a function of a key and a time. Nothing is kept from
 * one call to the next, so any process can draw any stretch of time, in any order. */
#pragma once

#include "channel/importance.h"
#include "channel/instants.h"
#include "channel/path_list.h"

/* Where the matrices come from, besides the key. All zero is the model's own distribution. */
typedef struct {
    const bl_proposal *proposal;    /* biases a Rayleigh channel, for importance sampling */
    const float complex *recording; /* the matrices of a recorded channel */
    int64_t recording_start;        /* a step that replays the first matrix there */
} bl_fading_source;

/* The values of the recorded frame that a step replays. */
const float complex *bl_recorded_frame(const bl_channel_model *model, bl_fading_source source,
                                       int64_t step);

/* Where a path's matrices go: one for each step, Nr x Nt by rows, with entries of unit power. */
typedef struct {
    float complex *now;
    float complex *earlier; /* the path as it was `age_seconds` before each step; may be NULL */
    double age_seconds;     /* NaN counts as 0 */
    double *weights;        /* which undo a proposal's bias; may be NULL if there is no proposal */
} bl_path_matrices;

/* Draws one of the paths that bl_channel_paths lists. The caller applies its power and its delay.
 * The model must not be a recording with subcarriers or with paths of its own. */
void bl_fading_draw(const bl_channel_model *model, const bl_kernels *kernels,
                    bl_fading_source source, const bl_path *path, bl_instants when,
                    bl_path_matrices out);

/* Adds CN(0, deviation^2) to each entry of up to BL_LANES matrices, which lie one after another.
 * Matrix f takes the random numbers of frame draw.frame + f. */
void bl_add_gaussian_matrices(const bl_kernels *kernels, bl_draw draw, double deviation, int count,
                              size_t entries, float complex *matrices);
