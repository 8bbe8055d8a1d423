/* Takes the client's own batches through the link, here or on the daemons, outside any run. */
#pragma once

#include "session/arq.h"
#include "session/capture.h"
#include "session/measure.h"

typedef struct bl_batch_sender bl_batch_sender;

/* Makes a sender for one link. All that it is given must outlive it. The recording and the capture
 * may be NULL. Returns NULL on failure. */
bl_batch_sender *bl_batch_sender_create(bl_backend *backend, const bl_config *config,
                                        const float complex *recording, bl_capture *capture,
                                        bl_error *error);

/* Frees the sender. It may be NULL. */
void bl_batch_sender_destroy(bl_batch_sender *sender);

/* The most frames that one call takes. */
int bl_batch_sender_frames(const bl_batch_sender *sender);

/* Sends a batch and writes the decoded bytes. The payload may be NULL, for random bits. Frames go
 * to the capture for as long as it wants more. */
bool bl_batch_sender_send(bl_batch_sender *sender, bl_batch batch, const uint8_t *payload,
                          uint8_t *decoded, bl_error *error);

/* Sends a batch with its payload scrambled on the air, and writes the decoded bytes unscrambled.
 * Zeros would otherwise send only the constellation's corner. With HARQ or adaptation, `attempts`
 * has the frames' history and formats, and its soft buffers are added to. Otherwise it is NULL. */
bool bl_batch_sender_send_scrambled(bl_batch_sender *sender, bl_batch batch, const uint8_t *payload,
                                    const bl_attempts *attempts, uint8_t *decoded, bl_error *error);

/* Fits an ARQ to the link's slots, HARQ and adaptation. A burst is then a round of its processes.
 */
bl_arq_spec bl_arq_spec_for_link(bl_arq_spec spec, const bl_link *link);
