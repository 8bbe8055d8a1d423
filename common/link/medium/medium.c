#include "link/medium/medium.h"

#include "link/medium/flat.h"
#include "link/medium/moving.h"
#include "link/medium/multipath.h"

#include <assert.h>

struct bl_medium {
    bl_frame_sizes sizes;
    bl_flat_medium *flat; /* one of these two */
    bl_multipath_medium *multipath;
    bl_moving_medium *moving; /* carries the frames in its place, if the fading moves */
};

bl_medium *bl_medium_create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing)
{
    bl_medium *medium = BL_TAKE(arena, 1, bl_medium);
    if (!medium)
        return NULL;
    medium->sizes = framing->sizes;
    if (framing->link->ofdm.size)
        medium->multipath = bl_multipath_create(arena, kernels, framing);
    else
        medium->flat = bl_flat_create(arena, kernels, framing);
    if (bl_link_moves(framing->link))
        medium->moving = bl_moving_create(arena, kernels, framing);
    return arena->failed ? NULL : medium;
}

void bl_medium_draw(bl_medium *medium, bl_fading_source source, bl_batch air,
                    const bl_signals *signals)
{
    assert(signals->h && signals->feedback && signals->weights);
    for (size_t done = 0; done < (size_t)air.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(air, done, BL_LANES);
        const bl_signals part = bl_signals_from(signals, &medium->sizes, done);
        for (int frame = 0; frame < block.frames; frame++)
            part.weights[frame] = 1;
        if (medium->multipath)
            bl_multipath_draw(medium->multipath, source, block, &part);
        else
            bl_flat_draw(medium->flat, source, block, &part);
    }
}

void bl_medium_carry(bl_medium *medium, bl_fading_source source, bl_batch air,
                     const bl_signals *signals)
{
    assert(signals->h && signals->precoders && signals->sent && signals->received);
    assert(signals->effective || !medium->sizes.effective);
    for (size_t done = 0; done < (size_t)air.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(air, done, BL_LANES);
        const bl_signals part = bl_signals_from(signals, &medium->sizes, done);
        if (medium->moving)
            bl_moving_carry(medium->moving, source, block, &part);
        else if (medium->multipath)
            bl_multipath_carry(medium->multipath, source, block, &part);
        else
            bl_flat_carry(medium->flat, source.proposal, block, &part);
    }
}
