#include "link/transmitter/transmitter.h"

#include "base/error.h"
#include "link/frame_buffer.h"
#include "link/matrices.h"
#include "link/payload.h"
#include "link/transmitter/modulator.h"
#include "link/transmitter/beamformer.h"

#include <assert.h>

struct bl_transmitter {
    const bl_kernels *kernels;
    bl_framing framing;
    size_t encoded, padding; /* words of a frame */
    uint32_t *bits;
    uint32_t *words;         /* the encoder's, then random ones for the padding */
    const uint32_t *sources; /* puncturing, padding and interleaving, as one table */
    bl_lanes *feedback, *precoder; /* H and V of the subcarrier in hand */
    bl_beamformer beamformer;
    bl_modulator *modulator;
    bl_frame_buffer *frame;
};

bl_transmitter *bl_transmitter_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_framing *framing)
{
    const bl_format *format = framing->format;
    const bl_channel_model *channel = &framing->link->channel;
    bl_transmitter *tx = BL_TAKE(arena, 1, bl_transmitter);
    if (!tx)
        return NULL;
    *tx = (bl_transmitter){.kernels = kernels,
                           .framing = *framing,
                           .encoded = bl_format_code_sizes(format).encoded,
                           .padding = framing->sizes.padded_bits - framing->sizes.coded_bits};
    tx->bits = BL_TAKE(arena, bl_payload_room(format->frame_bits), uint32_t);
    tx->words = BL_TAKE(arena, tx->encoded + bl_payload_room(tx->padding), uint32_t);
    tx->sources = bl_framing_sources(framing, bl_framing_places(framing, arena), arena);
    tx->feedback = BL_TAKE(arena, bl_channel_entries(channel), bl_lanes);
    tx->precoder = BL_TAKE(arena, (size_t)channel->tx_antennas * (size_t)format->grouping.streams, bl_lanes);
    tx->beamformer = bl_beamformer_of(framing, kernels);
    tx->modulator = bl_modulator_create(arena, kernels, framing);
    tx->frame = bl_frame_buffer_create(arena, kernels, framing, channel->tx_antennas);
    return arena->failed ? NULL : tx;
}

static void encode(bl_transmitter *tx, const bl_transmission *block)
{
    assert(block->format == tx->framing.format);
    assert(block->redundancy_version == 0);
    const bl_format *format = block->format;
    if (block->payloads.bytes)
        bl_bits_from_bytes(block->payloads.bytes, format->frame_bits, block->air.frames, tx->bits);
    else
        bl_payload_random_bits(tx->kernels, block, BL_DRAW_BITS, format->frame_bits, tx->bits);
    bl_codec_of(&format->code)->encode(&format->code, tx->bits, format->frame_bits, tx->words);
    bl_payload_random_bits(tx->kernels, block, BL_DRAW_PADDING, tx->padding, tx->words + tx->encoded);
}

/* A group of subcarriers takes the V of its middle one, which is chosen when the group starts. */
static void choose_precoder(bl_transmitter *tx, size_t subcarrier, const float complex *feedback,
                            double noise, int frames)
{
    const size_t group = (size_t)BL_MAX(tx->framing.link->feedback.group, 1);
    if (subcarrier % group != 0)
        return;
    const size_t middle = subcarrier + BL_MIN(group, tx->framing.sizes.subcarriers - subcarrier) / 2;
    const bl_matrix_array channels = bl_matrix_array_of(&tx->framing, tx->kernels, BL_CHANNELS, frames);
    bl_matrices_load(&channels, feedback, middle, tx->feedback);
    bl_beamformer_choose(&tx->beamformer, tx->feedback, noise, frames, tx->precoder);
}

static void send_pilots(bl_transmitter *tx, size_t subcarrier, int frames)
{
    const bl_pilots pilots = bl_framing_pilots(&tx->framing);
    const bl_symbols all = {.subcarrier = subcarrier, .content = BL_PILOTS, .count = (size_t)pilots.count};
    bl_pilots_send(&pilots, tx->kernels, (int)subcarrier, tx->precoder,
                   tx->framing.link->channel.tx_antennas, frames, bl_frame_buffer_room(tx->frame, all));
    bl_frame_buffer_commit(tx->frame, all);
}

static void send_data(bl_transmitter *tx, size_t subcarrier, int frames)
{
    const bl_framing *f = &tx->framing;
    for (size_t done = 0; done < f->subcarrier_codewords; done += f->chunk) {
        const bl_chunk chunk = bl_framing_chunk(f, subcarrier, done);
        bl_modulator_send(tx->modulator, tx->precoder, tx->words, tx->sources + chunk.first_place,
                          chunk.codewords, frames, bl_frame_buffer_room(tx->frame, chunk.symbols));
        bl_frame_buffer_commit(tx->frame, chunk.symbols);
    }
}

static void send_block(bl_transmitter *tx, const bl_transmission *block, const float complex *feedback,
                       float complex *precoders, float complex *samples)
{
    const int frames = block->air.frames;
    const double noise = bl_format_noise(block->format, block->air.snr_db);
    const bl_matrix_array used = bl_matrix_array_of(&tx->framing, tx->kernels, BL_PRECODERS, frames);
    encode(tx, block);
    bl_frame_buffer_begin(tx->frame, samples, frames);
    for (size_t k = 0; k < tx->framing.sizes.subcarriers; k++) {
        choose_precoder(tx, k, feedback, noise, frames);
        bl_matrices_store(&used, tx->precoder, k, precoders);
        if (tx->framing.map.symbols[BL_PILOTS])
            send_pilots(tx, k, frames);
        send_data(tx, k, frames);
    }
    bl_frame_buffer_end(tx->frame);
}

void bl_transmitter_send(bl_transmitter *tx, const bl_transmission *transmission,
                         const float complex *feedback, float complex *precoders,
                         float complex *samples)
{
    assert(feedback && precoders && samples);
    const bl_frame_sizes *sizes = &tx->framing.sizes;
    for (size_t done = 0; done < (size_t)transmission->air.frames; done += BL_LANES) {
        const bl_transmission block = bl_transmission_part(transmission, done, BL_LANES);
        send_block(tx, &block, feedback + done * sizes->channel, precoders + done * sizes->precoder,
                   samples + done * sizes->sent);
    }
}

void bl_transmitter_list_bits(bl_transmitter *tx, const bl_transmission *block, uint32_t *words)
{
    encode(tx, block);
    for (size_t place = 0; place < tx->framing.sizes.padded_bits; place++)
        words[place] = tx->words[tx->sources[place]];
}
