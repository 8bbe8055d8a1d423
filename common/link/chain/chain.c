#include "link/chain/chain.h"

#include "link/stage_cache.h"
#include "link/transmitter/transmitter.h"

#include <string.h>

/* The two ends of the link, for one format. */
typedef struct {
    bl_frame_sizes sizes;
    bl_transmitter *tx;
    bl_receiver *rx;
} ends;

struct bl_chain {
    bl_link link;
    int block; /* frames at a time */
    bl_stage_cache *ends;
    bl_media *media;
    bl_signals signals;
    bl_rounds *rounds; /* if the link has them */
};

static void *create_ends(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    const bl_framing framing = bl_link_framing(link);
    ends *e = BL_TAKE(arena, 1, ends);
    if (e)
        *e = (ends){.sizes = framing.sizes,
                    .tx = bl_transmitter_create(arena, kernels, &framing),
                    .rx = bl_receiver_create(arena, kernels, &framing)};
    return e;
}

bl_chain *bl_chain_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    bl_chain *chain = BL_TAKE(arena, 1, bl_chain);
    if (!chain)
        return NULL;
    const bl_frame_sizes sizes = bl_link_largest_sizes(link);
    chain->link = *link;
    chain->block = bl_link_block_frames(link);
    chain->ends = bl_stage_cache_create(arena, kernels, link, create_ends);
    chain->media = bl_media_create(arena, kernels, link);
    chain->signals = bl_signals_take(arena, &sizes, (size_t)chain->block);
    if (bl_link_has_rounds(link))
        chain->rounds = bl_rounds_create(arena, kernels, &chain->link);
    return arena->failed ? NULL : chain;
}

/* Sends one block. If it is a round's, its channel chooses the format on the way. */
static bool send_block(bl_chain *chain, bl_fading_source source, bl_transmission block,
                       bl_round *round, float *soft, const atomic_bool *cancel,
                       bl_frame_results results)
{
    const bl_signals *s = &chain->signals;
    bl_medium_draw(bl_media_for_drawing(chain->media), source, block.air, s);
    if (round)
        bl_rounds_choose(chain->rounds, round, s->feedback);

    const bl_choice choice = round ? round->choice : block.format->choice;
    const bl_cached_stage cached = bl_stage_cache_get(chain->ends, choice);
    const ends *e = cached.stage;
    if (!e)
        return false;
    block.format = &cached.link->format;
    bl_transmitter_send(e->tx, &block, s->feedback, s->precoders, s->sent);
    bl_medium_carry(bl_media_for(chain->media, choice), source, block.air, s);
    const bl_reception reception = {.samples = s->received,
                                    .effective = e->sizes.effective ? s->effective : NULL,
                                    .soft = soft};
    return bl_receiver_receive(e->rx, &block, reception, cancel, results);
}

bool bl_chain_send(bl_chain *chain, bl_fading_source source, const bl_transmission *transmission,
                   float *soft, const atomic_bool *cancel, bl_frame_results results,
                   double *weights)
{
    const bl_frame_sizes sizes = bl_framing_of(&chain->link, transmission->format).sizes;
    for (size_t done = 0; done < (size_t)transmission->air.frames; done += (size_t)chain->block) {
        const bl_transmission block = bl_transmission_part(transmission, done, chain->block);
        if (!send_block(chain, source, block, NULL, soft ? soft + done * sizes.soft : NULL, cancel,
                        bl_frame_results_from(results, done, sizes.bytes)))
            return false;
        if (weights)
            memcpy(weights + done, chain->signals.weights,
                   (size_t)block.air.frames * sizeof *weights);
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
    bl_rounds_start(chain->rounds, counted, out);
    while (true) {
        bl_round round = bl_rounds_begin(chain->rounds, chain->block);
        if (round.transmission.air.frames == 0)
            return true;
        const bl_frame_results results = {.errors = round.results.errors,
                                          .multiplications = round.results.multiplications,
                                          .iterations = round.results.iterations};
        if (!send_block(chain, source, round.transmission, &round, round.soft, cancel, results))
            return false;
        bl_rounds_end(chain->rounds, &round);
    }
}

const bl_signals *bl_chain_signals(const bl_chain *chain)
{
    return &chain->signals;
}
