#include "link/transmitter/transmitter.h"

#include "base/error.h"
#include "link/frame_buffer.h"
#include "link/matrices.h"
#include "link/transmitter/beamformer.h"
#include "link/transmitter/encoder.h"
#include "link/transmitter/modulator.h"

#include <assert.h>

struct bl_transmitter {
    const bl_kernels *kernels;
    bl_framing framing;
    bl_encoder *encoder;
    bl_beamformer beamformer;
    bl_lanes *feedback, *precoder; /* H and V of the tile in hand */
    const bl_pilots *pilots;       /* or NULL */
    bl_modulator *modulator;
    bl_frame_buffer *frame;
};

bl_transmitter *bl_transmitter_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_framing *framing)
{
    const bl_channel_model *channel = &framing->link->channel;
    const size_t streams = (size_t)framing->format->grouping.streams;
    bl_transmitter *tx = BL_TAKE(arena, 1, bl_transmitter);
    if (!tx)
        return NULL;
    tx->kernels = kernels;
    tx->framing = *framing;
    tx->encoder = bl_encoder_create(arena, kernels, &tx->framing);
    tx->beamformer = bl_beamformer_of(framing, kernels);
    tx->feedback = BL_TAKE(arena, bl_channel_entries(channel), bl_lanes);
    tx->precoder = BL_TAKE(arena, (size_t)channel->tx_antennas * streams, bl_lanes);
    if (framing->format->pilots)
        tx->pilots = bl_framing_pilots(framing, arena);
    tx->modulator = bl_modulator_create(arena, kernels, framing);
    tx->frame = bl_frame_buffer_create(arena, kernels, framing, channel->tx_antennas);
    return arena->failed ? NULL : tx;
}

/* A group of subcarriers takes the V of its middle one. Where a tile is one subcarrier, that V is
 * chosen when the group starts, and kept. */
static void choose_precoder(bl_transmitter *tx, bl_portion portion, size_t tile,
                            const float complex *feedback, double noise)
{
    const size_t group = (size_t)BL_MAX(tx->framing.link->feedback.group, 1);
    if (!tx->framing.is_wide && tile % group != 0)
        return;
    const bl_matrix_array channels =
        bl_matrix_array_of(&tx->framing, tx->kernels, BL_CHANNELS, portion);
    bl_matrices_load_middles(&channels, feedback, tile, group, tx->feedback);
    bl_beamformer_choose(&tx->beamformer, tx->feedback, noise,
                         bl_framing_lanes(&tx->framing, portion, tile), tx->precoder);
}

static void send_pilots(bl_transmitter *tx, size_t tile, int lanes)
{
    const bl_symbols all = {.tile = tile, .content = BL_PILOTS, .count = (size_t)tx->pilots->count};
    bl_pilots_send(tx->pilots, tx->kernels, tile, tx->precoder,
                   tx->framing.link->channel.tx_antennas, lanes,
                   bl_frame_buffer_room(tx->frame, all));
    bl_frame_buffer_commit(tx->frame, all);
}

static void send_data(bl_transmitter *tx, size_t tile, int lanes)
{
    const bl_framing *f = &tx->framing;
    for (size_t done = 0; done < f->subcarrier_codewords; done += f->chunk) {
        const bl_chunk chunk = bl_framing_chunk(f, tile, done);
        const bl_bit_rows bits = bl_encoder_chunk(tx->encoder, &chunk);
        bl_modulator_send(tx->modulator, tx->precoder, bits.words, bits.sources, chunk.codewords,
                          lanes, bl_frame_buffer_room(tx->frame, chunk.symbols));
        bl_frame_buffer_commit(tx->frame, chunk.symbols);
    }
}

static void send_portion(bl_transmitter *tx, const bl_transmission *block, bl_portion portion,
                         const float complex *feedback, float complex *precoders,
                         float complex *samples)
{
    const double noise = bl_format_noise(block->format, block->air.snr_db);
    const bl_matrix_array used =
        bl_matrix_array_of(&tx->framing, tx->kernels, BL_PRECODERS, portion);
    bl_encoder_start(tx->encoder, block, portion);
    bl_frame_buffer_begin(tx->frame, samples, portion);
    for (size_t tile = 0; tile < tx->framing.tiles; tile++) {
        const int lanes = bl_framing_lanes(&tx->framing, portion, tile);
        choose_precoder(tx, portion, tile, feedback, noise);
        bl_matrices_store(&used, tx->precoder, tile, precoders);
        if (tx->pilots)
            send_pilots(tx, tile, lanes);
        send_data(tx, tile, lanes);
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
        BL_FOR_PORTIONS (portion, &tx->framing, block.air.frames)
            send_portion(tx, &block, portion, feedback + done * sizes->channel,
                         precoders + done * sizes->precoder, samples + done * sizes->sent);
    }
}

void bl_transmitter_list_bits(bl_transmitter *tx, const bl_transmission *block,
                              const uint32_t *places, uint8_t *bits)
{
    BL_FOR_PORTIONS (portion, &tx->framing, block->air.frames) {
        bl_encoder_start(tx->encoder, block, portion);
        for (int frame = 0; frame < portion.count; frame++)
            for (size_t i = 0; i < tx->framing.sizes.padded_bits; i++)
                *bits++ = bl_encoder_bit(tx->encoder, places[i], frame);
    }
}
