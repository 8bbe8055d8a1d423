/* The channel stage: draws H and its feedback, and later applies H and noise to the samples. */
#pragma once

#include "link/link.h"

/* The arrays of one batch on its way from the transmitter to the receiver. */
typedef struct {
    float complex *h, *feedback;
    double *weights;
    float complex *precoders, *sent;
    float complex *effective, *received;
} bl_signals;

/* With room for so many frames. The arena says whether it could. */
bl_signals bl_signals_take(bl_arena *arena, const bl_link *link, size_t frames);

/* The link must outlive it. NULL if out of memory. */
typedef struct bl_medium bl_medium;
bl_medium *bl_medium_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* Fills h, feedback and weights. */
void bl_medium_draw(bl_medium *medium, bl_fading_source source, bl_batch batch,
                    const bl_signals *signals);

/* From h, precoders and sent, fills effective and received. A proposal that biases the noise also
 * changes the weights, so it is applied only once. */
void bl_medium_carry(bl_medium *medium, bl_fading_source source, bl_batch batch,
                     const bl_signals *signals);
