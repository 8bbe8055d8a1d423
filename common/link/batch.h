/* A batch is a stretch of air time at one SNR, counted in frames. It is the unit of work that runs
 * hand out, and it chooses the fading and the noise. */
#pragma once

#include "link/link.h"

typedef struct {
    double snr_db;
    uint64_t first_frame;
    int frames;
} bl_batch;

enum { BL_MAX_BATCH_FRAMES = 4096, BL_MAX_BATCH_BYTES = 128 << 20 };

/* The bytes that one frame needs in a message, on the hop where it needs most. */
size_t bl_link_frame_bytes(const bl_link *link);

/* The most frames that fit in so many bytes. It is at least 1, and a whole number of blocks of
 * BL_LANES if one block fits. */
int bl_link_batch_frames(const bl_link *link, size_t bytes);

/* The frames that go through the stages together: BL_LANES, or fewer if those would be too large,
 * or one if it is wide or its format is chosen for it. */
int bl_link_block_frames(const bl_link *link);

/* The part of a batch that follows its first `done` frames, with at most `most` frames. */
static inline bl_batch bl_batch_part(bl_batch batch, size_t done, int most)
{
    const int left = batch.frames - (int)done;
    return (bl_batch){.snr_db = batch.snr_db,
                      .first_frame = batch.first_frame + done,
                      .frames = left < most ? left : most};
}

/* The random numbers of the batch's first frame, for one purpose. */
static inline bl_draw bl_batch_draw(const bl_link *link, bl_batch batch, bl_purpose purpose)
{
    return (bl_draw){.key = bl_philox_key(link->seed, batch.snr_db),
                     .purpose = purpose,
                     .frame = batch.first_frame};
}
