/* demodulate -> deinterleave -> decode -> count errors */
#pragma once

#include "link/link.h"

/* What became of each frame of a batch. The last three may be NULL. */
typedef struct {
    uint32_t *errors;
    uint64_t *multiplications;
    uint8_t *decoded;
    uint32_t *iterations;
} bl_frame_results;

typedef struct bl_receiver bl_receiver;

/* NULL if out of memory. */
bl_receiver *bl_receiver_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* Decodes from the samples, and from the effective channel H V unless the link has pilots. False if
 * cancelled. */
bool bl_receiver_decode(bl_receiver *rx, bl_batch batch, const float complex *effective,
                        const float complex *samples, const atomic_bool *cancel,
                        bl_frame_results results);

/* The two halves apart, for one block of a link whose metrics are complete. The first writes the
 * metrics, each at its place, and the second decodes whatever has been put there, as true LLRs. The
 * first uses the pilots only if it gets no H V, and returns the variance that turns its metrics
 * into LLRs. */
bl_reals *bl_receiver_metrics(const bl_receiver *rx);
double bl_receiver_demodulate(bl_receiver *rx, bl_batch block, const float complex *effective,
                              const float complex *samples);
void bl_receiver_decode_llrs(bl_receiver *rx, int frames, uint8_t *decoded);
