/* The stages one by one, for a user's own chain. It only moves values between the blocks that the
 * stages take and arrays with the frames first, which the installed header describes. */
#pragma once

#include "link/batch.h"

typedef struct bl_stages bl_stages;

/* Makes the stages, which copy the link. The link must have no faults in its channel state
 * information, but it may have pilots. Returns NULL if the arena is out of memory. */
bl_stages *bl_stages_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* Sets the redundancy version and the number of the slot, for all later calls. */
void bl_stages_set_slot(bl_stages *stages, int version, uint64_t slot);

/* Each function below does for a batch of any length what beamlink_link_NAME promises in the
 * installed header. The caller has checked the arrays. */

/* Information bits to the bits that are sent, in the order of time. */
void bl_stages_encode(bl_stages *stages, bl_batch batch, const uint8_t *bits, uint8_t *sent);

/* Information bits to the layers of slots. */
void bl_stages_grid(bl_stages *stages, bl_batch batch, const uint8_t *bits, float complex *grid);

/* Information bits and the fed-back H to the antenna samples x and the precoders v. */
void bl_stages_transmit(bl_stages *stages, bl_batch batch, const uint8_t *bits,
                        const float complex *h, float complex *x, float complex *v);

/* Draws the link's own channel for the batch's frames. */
void bl_stages_fade(bl_stages *stages, bl_batch batch, float complex *h);

/* y = H x on each subcarrier, with no noise. */
void bl_stages_propagate(bl_stages *stages, bl_batch batch, const float complex *x,
                         const float complex *h, float complex *y);

/* Adds the noise of the batch's frames at its SNR. */
void bl_stages_add_noise(bl_stages *stages, bl_batch batch, float complex *y);

/* Received samples to the LLRs of the sent bits. If `hv` is NULL, it is estimated from the pilots.
 */
void bl_stages_detect(bl_stages *stages, bl_batch batch, const float complex *y,
                      const float complex *hv, float *llrs);

/* The LLRs of the sent bits, as [frame][attempt][bit], to information bits. `versions` has each
 * attempt's redundancy version, or is NULL for the one that is set. */
void bl_stages_decode(bl_stages *stages, bl_batch batch, int attempts, const int *versions,
                      const float *llrs, uint8_t *bits);

/* Writes what each of a codeword's symbols adds to each of its cells, as [use][stream][symbol]. */
void bl_format_dispersion(const bl_format *format, float complex *dispersion);
