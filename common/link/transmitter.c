#include "link/transmitter.h"

#include "base/error.h"
#include "link/matrices.h"
#include "link/modulator.h"
#include "link/source.h"

struct bl_transmitter {
    const bl_kernels *kernels;
    bl_link link;
    bl_frame_sizes sizes;
    bl_modulator *modulator;
    bl_tx_channel channel;
    bl_lanes *feedback;
    double noise;
    bool has_fixed_padding;
    bl_resource_grid *grid; /* with OFDM, the whole frame */
    bl_lanes *chunk;        /* without, the slots in hand */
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
    *tx = (bl_transmitter){.kernels = kernels, .link = *link, .sizes = sizes};
    tx->modulator = bl_modulator_create(arena, kernels, &tx->link);
    tx->feedback = BL_TAKE(arena, sizes.channel / sizes.subcarriers, bl_lanes);
    if (link->ofdm.size)
        tx->grid =
            bl_grid_create(arena, kernels, &link->ofdm, sizes.symbols, link->channel.tx_antennas);
    else
        tx->chunk =
            BL_TAKE(arena, bl_link_chunk_slots(link) * (size_t)link->channel.tx_antennas, bl_lanes);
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
    if (tx->has_fixed_padding)
        block.snr_db = 0;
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

/* A group of subcarriers takes the V of its middle one. */
static void choose_precoder(bl_transmitter *tx, size_t subcarrier, bl_batch block,
                            const float complex *feedback, float complex *precoders)
{
    const size_t used = tx->sizes.subcarriers, group = (size_t)BL_MAX(tx->link.feedback.group, 1);
    const bl_matrix_array in = {.link = &tx->link,
                                .kernels = tx->kernels,
                                .entries = tx->sizes.channel / used,
                                .frames = block.frames},
                          out = {.link = &tx->link,
                                 .kernels = tx->kernels,
                                 .entries = tx->sizes.precoder / used,
                                 .frames = block.frames};
    if (subcarrier % group == 0) {
        bl_matrices_load(&in, feedback, subcarrier + BL_MIN(group, used - subcarrier) / 2,
                         tx->feedback);
        bl_modulator_prepare(tx->modulator, &tx->channel, tx->feedback, tx->noise, block.frames);
    }
    bl_matrices_store(&out, tx->channel.precoder, subcarrier, precoders);
}

/* Where a subcarrier's slots are made, from this one on. */
static bl_slots open_slots(const bl_transmitter *tx, size_t subcarrier, size_t first)
{
    return tx->grid
               ? bl_slots_from(bl_grid_subcarrier(tx->grid, (int)subcarrier), first)
               : (bl_slots){.first = tx->chunk, .stride = (size_t)tx->link.channel.tx_antennas};
}

/* The flat link's slots are samples already. */
static void close_slots(const bl_transmitter *tx, size_t first, size_t count, int frames,
                        float complex *samples)
{
    const size_t nt = (size_t)tx->link.channel.tx_antennas;
    if (!tx->grid)
        tx->kernels->pack(tx->chunk, count * nt, frames, (size_t)frames,
                          samples + first * nt * (size_t)frames);
}

static void modulate(bl_transmitter *tx, size_t subcarrier, int frames, float complex *samples)
{
    const bl_frame_sizes *sizes = &tx->sizes;
    const bl_pilots pilots = bl_link_pilots(&tx->link);
    const size_t chunk = bl_link_chunk(&tx->link), each = sizes->codewords / sizes->subcarriers;
    const size_t bits = sizes->padded_bits / sizes->codewords,
                 span = sizes->slots / sizes->codewords;
    bl_pilots_send(&pilots, tx->kernels, (int)subcarrier, tx->channel.precoder,
                   tx->link.channel.tx_antennas, frames, open_slots(tx, subcarrier, 0));
    close_slots(tx, 0, (size_t)pilots.count, frames, samples);
    for (size_t done = 0; done < each; done += chunk) {
        const size_t codewords = BL_MIN(chunk, each - done),
                     slot = (size_t)pilots.count + done * span;
        bl_modulator_send(tx->modulator, &tx->channel, tx->words,
                          tx->sources + (subcarrier * each + done) * bits, codewords, frames,
                          open_slots(tx, subcarrier, slot));
        close_slots(tx, slot, codewords * span, frames, samples);
    }
}

void bl_transmitter_send(bl_transmitter *tx, bl_batch batch, const float complex *feedback,
                         const uint8_t *payload, float complex *precoders, float complex *samples)
{
    const bl_frame_sizes *sizes = &tx->sizes;
    tx->noise = bl_link_noise(&tx->link, batch.snr_db);
    for (size_t done = 0; done < (size_t)batch.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(batch, done, BL_LANES);
        encode(tx, block, payload ? payload + done * sizes->bytes : NULL);
        for (size_t k = 0; k < sizes->subcarriers; k++) {
            choose_precoder(tx, k, block, feedback + done * sizes->channel,
                            precoders + done * sizes->precoder);
            modulate(tx, k, block.frames, samples + done * sizes->sent);
        }
        if (tx->grid)
            bl_grid_to_samples(tx->grid, block.frames, samples + done * sizes->sent);
    }
}

void bl_transmitter_list_bits(bl_transmitter *tx, bl_batch block, const uint8_t *payload,
                              uint32_t *words)
{
    encode(tx, block, payload);
    for (size_t place = 0; place < tx->sizes.padded_bits; place++)
        words[place] = tx->words[tx->sources[place]];
}

void bl_transmitter_fix_padding(bl_transmitter *tx)
{
    tx->has_fixed_padding = true;
}
