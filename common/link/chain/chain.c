#include "link/chain/chain.h"

#include "link/transmitter/transmitter.h"

#include <string.h>

struct bl_chain {
    bl_link link;
    bl_frame_sizes sizes;
    int block; /* frames at a time */
    bl_transmitter *tx;
    bl_medium *medium;
    bl_receiver *rx;
    bl_signals signals;
    bl_harq *harq; /* if the link has it */
};

bl_chain *bl_chain_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    bl_chain *chain = BL_TAKE(arena, 1, bl_chain);
    if (!chain)
        return NULL;
    chain->link = *link;
    const bl_framing framing = bl_link_framing(&chain->link);
    chain->sizes = framing.sizes;
    chain->block = bl_link_block_frames(link);
    chain->tx = bl_transmitter_create(arena, kernels, &framing);
    chain->medium = bl_medium_create(arena, kernels, &framing);
    chain->rx = bl_receiver_create(arena, kernels, &framing);
    chain->signals = bl_signals_take(arena, &framing.sizes, (size_t)chain->block);
    if (bl_link_has_harq(link))
        chain->harq = bl_harq_create(arena, &chain->link);
    return arena->failed ? NULL : chain;
}

bool bl_chain_send(bl_chain *chain, bl_fading_source source, const bl_transmission *transmission,
                   float *soft, const atomic_bool *cancel, bl_frame_results results,
                   double *weights)
{
    const bl_signals *s = &chain->signals;
    for (size_t done = 0; done < (size_t)transmission->air.frames; done += (size_t)chain->block) {
        bl_transmission block = bl_transmission_part(transmission, done, chain->block);
        block.format = &chain->link.format;
        const bl_reception reception = {.samples = s->received,
                                        .effective = chain->sizes.effective ? s->effective : NULL,
                                        .soft = soft ? soft + done * chain->sizes.soft : NULL};
        bl_medium_draw(chain->medium, source, block.air, s);
        bl_transmitter_send(chain->tx, &block, s->feedback, s->precoders, s->sent);
        bl_medium_carry(chain->medium, source, block.air, s);
        if (!bl_receiver_receive(chain->rx, &block, reception, cancel,
                                 bl_frame_results_from(results, done, chain->sizes.bytes)))
            return false;
        if (weights)
            memcpy(weights + done, s->weights, (size_t)block.air.frames * sizeof *weights);
    }
    return true;
}

bool bl_chain_run(bl_chain *chain, bl_fading_source source, bl_batch batch, const uint8_t *payload,
                  const atomic_bool *cancel, bl_frame_results results, double *weights)
{
    const bl_transmission all = bl_first_transmission(&chain->link, batch, payload);
    return bl_chain_send(chain, source, &all, NULL, cancel, results, weights);
}

bool bl_chain_run_drop(bl_chain *chain, bl_fading_source source, bl_batch counted,
                       const atomic_bool *cancel, bl_outcomes out)
{
    bl_harq_start(chain->harq, counted, out);
    while (true) {
        const bl_round round = bl_harq_begin_round(chain->harq, BL_MAX_PROCESSES);
        if (round.transmission.air.frames == 0)
            return true;
        const bl_frame_results results = {.errors = round.results.errors,
                                          .multiplications = round.results.multiplications,
                                          .iterations = round.results.iterations};
        if (!bl_chain_send(chain, source, &round.transmission, round.soft, cancel, results, NULL))
            return false;
        bl_harq_end_round(chain->harq, &round);
    }
}

const bl_signals *bl_chain_signals(const bl_chain *chain)
{
    return &chain->signals;
}
