#include "link/chain.h"

#include "base/error.h"
#include "link/transmitter.h"

#include <string.h>

struct bl_chain {
    bl_link link;
    int block;
    bl_transmitter *tx;
    bl_medium *medium;
    bl_receiver *rx;
    bl_signals signals;
};

bl_chain *bl_chain_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    const size_t block = (size_t)BL_MIN(BL_LANES, bl_link_batch_frames(link, BL_MAX_BATCH_BYTES));
    bl_chain *chain = BL_TAKE(arena, 1, bl_chain);
    if (!chain)
        return NULL;
    *chain = (bl_chain){
        .link = *link,
        .block = (int)block,
        .tx = bl_transmitter_create(arena, kernels, link),
        .rx = bl_receiver_create(arena, kernels, link),
        .signals = bl_signals_take(arena, link, block),
    };
    chain->medium = bl_medium_create(arena, kernels, &chain->link);
    return arena->failed ? NULL : chain;
}

bool bl_chain_run(bl_chain *chain, bl_fading_source source, bl_batch batch, const uint8_t *payload,
                  const atomic_bool *cancel, bl_frame_results results, double *weights)
{
    const bl_signals *s = &chain->signals;
    const size_t bytes = bl_link_sizes(&chain->link).bytes;
    for (size_t done = 0; done < (size_t)batch.frames; done += (size_t)chain->block) {
        const bl_batch block = bl_batch_part(batch, done, chain->block);
        const bl_frame_results part = {
            .errors = results.errors + done,
            .multiplications = results.multiplications ? results.multiplications + done : NULL,
            .decoded = results.decoded ? results.decoded + done * bytes : NULL,
            .iterations = results.iterations ? results.iterations + done : NULL};
        bl_medium_draw(chain->medium, source, block, s);
        bl_transmitter_send(chain->tx, block, s->feedback, payload ? payload + done * bytes : NULL,
                            s->precoders, s->sent);
        bl_medium_carry(chain->medium, source, block, s);
        if (!bl_receiver_decode(chain->rx, block, s->effective, s->received, cancel, part))
            return false;
        if (weights)
            memcpy(weights + done, s->weights, (size_t)block.frames * sizeof *weights);
    }
    return true;
}

const bl_signals *bl_chain_signals(const bl_chain *chain)
{
    return &chain->signals;
}
