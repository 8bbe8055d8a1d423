/* The interface of a channel estimator. It gives the receiver the effective channel, H V, of each
 * tile in a portion of frames. */
#pragma once

#include "link/frame_buffer.h"

/* All that the receiver has of a portion. */
typedef struct {
    bl_frame_buffer *received;
    const float complex *told; /* the block's H V, from the channel stage or the user, or NULL */
    double noise;              /* the variance at each antenna */
    bl_portion portion;
    uint64_t first_frame; /* of the portion, on the air */
} bl_observation;

/* `self` is what `create` returned. */
typedef struct {
    /* Makes the work space. The framing must outlive it. It may return NULL if the arena fails. */
    void *(*create)(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing);
    /* Takes a whole portion. */
    void (*estimate)(void *self, const bl_observation *observation);
    /* Returns H V, Nr x streams, for a segment of one tile. It is valid until the next call. */
    const bl_lanes *(*channel_at)(void *self, size_t tile, size_t segment);
    /* Returns the variance of the error in each entry of that, for any tile. */
    double (*error_at)(const void *self, size_t segment);
} bl_estimator;

/* Takes the H V that it is told, which has the link's --csi-error. */
extern const bl_estimator bl_told_estimator;

/* Solves for each subcarrier from its own pilots alone. */
extern const bl_estimator bl_least_squares_estimator;

/* Holds each DM-RS pilot's value over its subcarriers, and joins the symbols by straight lines. */
extern const bl_estimator bl_dmrs_least_squares_estimator;

/* Filters the pilots across frequency and time, for the least mean squared error. */
extern const bl_estimator bl_wiener_estimator;
