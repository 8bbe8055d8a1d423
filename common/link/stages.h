/* The stages one by one, for a user's own chain. It only moves values between the blocks that the
 * stages take and arrays with the frames first, which the installed header describes. */
#pragma once

#include "link/link.h"

/* An LLR beyond this means that the bit is known. Larger ones would drown the others in a sum. */
#define BL_CERTAIN_LLR 1e5f

typedef struct bl_stages bl_stages;

/* The link has no imperfect knowledge of its own, but for pilots. NULL if out of memory. */
bl_stages *bl_stages_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* A batch may have any number of frames. */
void bl_stages_encode(bl_stages *stages, bl_batch batch, const uint8_t *bits, uint8_t *sent);
void bl_stages_transmit(bl_stages *stages, bl_batch batch, const uint8_t *bits,
                        const float complex *h, float complex *x, float complex *v);
void bl_stages_fade(bl_stages *stages, bl_batch batch, float complex *h);
void bl_stages_propagate(bl_stages *stages, bl_batch batch, const float complex *x,
                         const float complex *h, float complex *y);
void bl_stages_add_noise(bl_stages *stages, bl_batch batch, float complex *y);
void bl_stages_detect(bl_stages *stages, bl_batch batch, const float complex *y,
                      const float complex *hv, float *llrs);
void bl_stages_decode(bl_stages *stages, bl_batch batch, const float *llrs, uint8_t *bits);

/* [slot][stream][symbol]: what each of a codeword's symbols adds to each cell. */
void bl_link_dispersion(const bl_link *link, float complex *dispersion);
