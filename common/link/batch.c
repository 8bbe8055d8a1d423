#include "link/batch.h"

#include "base/error.h"
#include "link/framing.h"

size_t bl_link_frame_bytes(const bl_link *link)
{
    /* Matrices and soft buffers travel in the envelope, which has half the room that samples have.
     */
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const size_t samples = BL_MAX(sizes.sent, sizes.received);
    const size_t entries = BL_MAX(BL_MAX(sizes.channel, sizes.precoder),
                                  sizes.effective + (bl_link_has_harq(link) ? sizes.soft / 2 : 0));
    return BL_MAX(samples, 2 * entries) * sizeof(float complex);
}

int bl_link_batch_frames(const bl_link *link, size_t bytes)
{
    const size_t fit = bytes / bl_link_frame_bytes(link);
    if (fit < BL_LANES)
        return (int)BL_MAX(fit, 1);
    return (int)BL_MIN(fit - fit % BL_LANES, BL_MAX_BATCH_FRAMES);
}

int bl_link_block_frames(const bl_link *link)
{
    if (bl_link_framing(link).is_wide || bl_link_adapts(link))
        return 1;
    return BL_MIN(BL_LANES, bl_link_batch_frames(link, BL_MAX_BATCH_BYTES));
}
