/* The three stages back to back, for one thread. */
#pragma once

#include "link/chain/rounds.h"
#include "link/medium/media.h"
#include "link/receiver/receiver.h"

typedef struct bl_chain bl_chain;

/* Makes a chain, which copies the link. Returns NULL if the arena is out of memory. */
bl_chain *bl_chain_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* Sends a batch of new payloads in the link's own format, and writes what became of each frame. The
 * payloads are the given bytes, or random bits if that is NULL. `weights` gets each frame's weight,
 * unless it is NULL. Returns false if `cancel` was set on the way, or if a chosen format did not
 * fit in memory. */
bool bl_chain_run(bl_chain *chain, bl_fading_source source, bl_batch batch, const uint8_t *payload,
                  const atomic_bool *cancel, bl_frame_results results, double *weights);

/* The same for any transmission in one of the link's formats. `soft` has its frames' soft buffers,
 * or is NULL. */
bool bl_chain_send(bl_chain *chain, bl_fading_source source, const bl_transmission *transmission,
                   float *soft, const atomic_bool *cancel, bl_frame_results results,
                   double *weights);

/* Sends a drop of a link with HARQ or adaptation, up to the last of these counted frames, and
 * writes their outcomes. Returns false if `cancel` was set on the way. */
bool bl_chain_run_drop(bl_chain *chain, bl_fading_source source, bl_batch counted,
                       const atomic_bool *cancel, bl_outcomes out);

/* What passed between the stages for the latest block of up to BL_LANES frames. */
const bl_signals *bl_chain_signals(const bl_chain *chain);
