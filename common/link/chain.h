/* The three stages back to back, for one thread. */
#pragma once

#include "link/medium.h"
#include "link/receiver.h"

typedef struct bl_chain bl_chain;

/* NULL if out of memory. */
bl_chain *bl_chain_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* The payload and the weights may be NULL. False if cancelled. */
bool bl_chain_run(bl_chain *chain, bl_fading_source source, bl_batch batch, const uint8_t *payload,
                  const atomic_bool *cancel, bl_frame_results results, double *weights);

/* What passed between the stages for the latest block of up to 32 frames. */
const bl_signals *bl_chain_signals(const bl_chain *chain);
