/* An OFDM channel as a matrix on each subcarrier. It is exact while every path is inside the cyclic
 * prefix, and is all that a recorded response or a user's own matrices can say. */
#pragma once

#include "link/signals.h"

typedef struct bl_response bl_response;

/* Returns NULL if the arena is out of memory. */
bl_response *bl_response_create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing);

/* From h and sent, fills received for a block of up to BL_LANES frames. It adds no noise. */
void bl_response_apply(bl_response *response, int frames, const bl_signals *signals);
