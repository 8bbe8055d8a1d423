#include "link/transmitter.h"

#include "base/error.h"
#include "link/modulator.h"
#include "link/source.h"

struct bl_transmitter {
    const bl_kernels *kernels;
    bl_link link;
    bl_frame_sizes sizes;
    bl_modulator *modulator;
    bl_tx_channel channel;
    uint32_t *bits;
    uint32_t *words;         /* the encoder's, then random ones for the padding */
    const uint32_t *sources; /* puncturing, padding and interleaving, as one table */
};

bl_transmitter *bl_transmitter_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_link *link)
{
    bl_transmitter *tx = BL_TAKE(arena, 1, bl_transmitter);
    if (!tx)
        return NULL;
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const size_t padding = bl_source_room(sizes.padded_bits - sizes.coded_bits);
    *tx = (bl_transmitter){kernels, *link, sizes};
    tx->modulator = bl_modulator_create(arena, kernels, &tx->link);
    tx->bits = BL_TAKE(arena, bl_source_room(link->frame_bits), uint32_t);
    tx->words = BL_TAKE(arena, bl_link_code_sizes(link).encoded + padding, uint32_t);
    tx->sources = bl_link_sources(link, bl_link_places(link, arena), arena);
    if (arena->failed)
        return NULL;
    tx->channel = bl_modulator_add_channel(tx->modulator, arena);
    return arena->failed ? NULL : tx;
}

static void encode(bl_transmitter *tx, bl_batch block, const uint8_t *payload)
{
    const bl_link *link = &tx->link;
    bl_draw draw = bl_batch_draw(link, block, BL_DRAW_BITS);
    if (payload)
        bl_bits_from_bytes(payload, link->frame_bits, block.frames, tx->bits);
    else
        bl_source_bits(tx->kernels, draw, block.frames, link->frame_bits, tx->bits);
    bl_codec_of(&link->code)->encode(&link->code, tx->bits, link->frame_bits, tx->words);
    draw.purpose = BL_DRAW_PADDING;
    bl_source_bits(tx->kernels, draw, block.frames, tx->sizes.padded_bits - tx->sizes.coded_bits,
                   tx->words + bl_link_code_sizes(link).encoded);
}

static void modulate(bl_transmitter *tx, int frames, float complex *samples)
{
    const bl_frame_sizes *sizes = &tx->sizes;
    const size_t chunk = bl_link_chunk(&tx->link);
    const size_t bits = sizes->padded_bits / sizes->codewords,
                 sent = sizes->sent / sizes->codewords;
    for (size_t done = 0; done < sizes->codewords; done += chunk) {
        const size_t codewords = BL_MIN(chunk, sizes->codewords - done);
        const bl_lanes *on_antennas = bl_modulator_send(
            tx->modulator, &tx->channel, tx->words, tx->sources + done * bits, codewords, frames);
        tx->kernels->pack(on_antennas, codewords * sent, frames,
                          samples + done * sent * (size_t)frames);
    }
}

void bl_transmitter_send(bl_transmitter *tx, bl_batch batch, const float complex *feedback,
                         const uint8_t *payload, float complex *precoders, float complex *samples)
{
    const bl_frame_sizes *sizes = &tx->sizes;
    for (size_t done = 0; done < (size_t)batch.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(batch, done, BL_LANES);
        encode(tx, block, payload ? payload + done * sizes->bytes : NULL);
        bl_modulator_prepare(tx->modulator, &tx->channel, feedback + done * sizes->channel,
                             block.frames, precoders + done * sizes->precoder);
        modulate(tx, block.frames, samples + done * sizes->sent);
    }
}
