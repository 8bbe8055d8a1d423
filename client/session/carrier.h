/* Takes the client's own batches through the link, here or on the daemons, outside any run. */
#pragma once

#include "session/capture.h"
#include "session/measure.h"

typedef struct bl_carrier bl_carrier;

/* All that it is given must outlive it. The recording
 * and the capture may be NULL. NULL on failure. */
bl_carrier *bl_carrier_create(bl_venue *venue, const bl_config *config,
                              const float complex *recording, bl_capture *capture, bl_error *error);
void bl_carrier_destroy(bl_carrier *carrier);

/* The most frames that one call takes. */
int bl_carrier_frames(const bl_carrier *carrier);

/* Frames go to the capture for as long as it wants more. The payload may be NULL. */
bool bl_carrier_carry(bl_carrier *carrier, bl_batch batch, const uint8_t *payload, uint8_t *decoded,
                      bl_error *error);
