/* The receiver: estimate -> detect -> combine -> decode -> count errors */
#pragma once

#include "link/framing.h"
#include "link/transmission.h"

/* What the receiver gets of a transmission. */
typedef struct {
    const float complex *samples;
    /* H V, if the receiver is told it. If this is NULL, the format must have pilots. */
    const float complex *effective;
    /* Each frame's soft buffer, of sizes.soft floats: what earlier attempts at its payload left, or
     * zeros. This attempt is added to it. It may be NULL, and must be unless the link has HARQ. */
    float *soft;
} bl_reception;

/* What became of each frame. All but the first may be NULL. */
typedef struct {
    uint32_t *errors; /* against the payload's random bits */
    uint64_t *multiplications;
    uint8_t *decoded;
    uint32_t *iterations;
} bl_frame_results;

/* The same arrays after the first `done` frames, of `bytes` bytes each. A NULL stays NULL. */
bl_frame_results bl_frame_results_from(bl_frame_results results, size_t done, size_t bytes);

typedef struct bl_receiver bl_receiver;

/* Makes a receiver for one format on one link. Returns NULL if the arena is out of memory. */
bl_receiver *bl_receiver_create(bl_arena *arena, const bl_kernels *kernels,
                                const bl_framing *framing);

/* Receives any number of frames in the receiver's format. Another thread may set `cancel`, and then
 * this soon returns false, with the results unfinished. */
bool bl_receiver_receive(bl_receiver *rx, const bl_transmission *transmission, bl_reception in,
                         const atomic_bool *cancel, bl_frame_results results);

/* The first half alone, for a block that is one portion, on a link whose metrics are complete. It
 * returns the metrics, each at its place, which are valid until the receiver's next use. They are
 * LLRs once they have been divided by *nat. */
bl_reals *bl_receiver_detect(bl_receiver *rx, bl_batch block, bl_reception in, double *nat);

/* The rows of metrics, for a caller to put its own LLRs in. */
bl_reals *bl_receiver_metrics(bl_receiver *rx);

/* The second half alone. It takes the true LLRs of one portion from those rows, adds them to `soft`
 * unless that is NULL, and decodes them into bytes. */
void bl_receiver_decode(bl_receiver *rx, int frames, int version, float *soft, uint8_t *decoded);
