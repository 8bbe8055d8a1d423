#include "link/transmitter/transmitter.h"

#include "base/error.h"
#include "link/frame_buffer.h"
#include "link/matrices.h"
#include "link/transmitter/beamformer.h"
#include "link/transmitter/encoder.h"
#include "link/transmitter/modulator.h"
#include "ofdm/dmrs.h"
#include "ofdm/slot.h"

#include <assert.h>

struct bl_transmitter {
    const bl_kernels *kernels;
    bl_framing framing;
    bl_encoder *encoder;
    bl_beamformer beamformer;
    bl_lanes *feedback, *precoder; /* H and V of the tile in hand */
    const bl_pilots *pilots;       /* or NULL */
    bl_dmrs *dmrs;                 /* in their place, in a slot */
    bl_lanes *neighbour;           /* V of the subcarrier before, if the phases must follow on */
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
    if (bl_beams_must_be_smooth(framing->link, framing->format))
        tx->neighbour = BL_TAKE(arena, (size_t)channel->tx_antennas * streams, bl_lanes);
    if (bl_format_is_slot(framing->format))
        tx->dmrs = bl_dmrs_create(arena, &framing->link->ofdm, &framing->map, (int)streams);
    else if (framing->format->pilots)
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
    const int lanes = bl_framing_lanes(&tx->framing, portion, tile);
    bl_beamformer_choose(&tx->beamformer, tx->feedback, noise, lanes, tx->precoder);
    if (tx->neighbour)
        bl_beams_align(&tx->framing, tile, lanes, tx->neighbour, tx->precoder);
}

static void send_pilots(bl_transmitter *tx, size_t tile, int lanes)
{
    const int antennas = tx->framing.link->channel.tx_antennas;
    const bl_symbols all = {
        .tile = tile, .content = BL_PILOTS, .count = tx->framing.map.symbols[BL_PILOTS]};
    const bl_elements room = bl_frame_buffer_room(tx->frame, all);
    if (tx->dmrs)
        bl_dmrs_send(tx->dmrs, tx->kernels, tile, tx->precoder, antennas, lanes, room);
    else
        bl_pilots_send(tx->pilots, tx->kernels, tile, tx->precoder, antennas, lanes, room);
    bl_frame_buffer_commit(tx->frame, all);
}

static void clear_spare_samples(const bl_framing *framing, uint64_t slot, bl_portion portion,
                                float complex *samples)
{
    const size_t count = bl_slot_spare_samples(&framing->link->ofdm, slot) *
                         (size_t)framing->link->channel.tx_antennas;
    for (size_t i = 0; i < count; i++)
        samples[i * (size_t)portion.block_frames + (size_t)portion.first] = 0;
}

static void send_data(bl_transmitter *tx, size_t tile, int lanes)
{
    const bl_framing *f = &tx->framing;
    for (size_t done = 0; done < f->subcarrier_codewords;) {
        const bl_chunk chunk = bl_framing_chunk(f, tile, done);
        done += chunk.codewords;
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
    const uint64_t slot = block->air.first_frame + (uint64_t)portion.first;
    if (tx->dmrs)
        bl_dmrs_start(tx->dmrs, slot);
    bl_frame_buffer_begin(tx->frame, samples, portion);
    for (size_t tile = 0; tile < tx->framing.tiles; tile++) {
        const int lanes = bl_framing_lanes(&tx->framing, portion, tile);
        choose_precoder(tx, portion, tile, feedback, noise);
        bl_matrices_store(&used, tx->precoder, tile, precoders);
        if (block->format->pilots)
            send_pilots(tx, tile, lanes);
        send_data(tx, tile, lanes);
    }
    bl_frame_buffer_end(tx->frame);
    if (tx->dmrs)
        clear_spare_samples(&tx->framing, slot, portion, samples);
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

/* NR's labels are the opposites of the mapper's. */
void bl_transmitter_list_bits(bl_transmitter *tx, const bl_transmission *block,
                              const uint32_t *places, uint8_t *bits)
{
    BL_FOR_PORTIONS (portion, &tx->framing, block->air.frames) {
        bl_encoder_start(tx->encoder, block, portion);
        for (int frame = 0; frame < portion.count; frame++)
            for (size_t i = 0; i < tx->framing.sizes.padded_bits; i++)
                *bits++ = bl_encoder_bit(tx->encoder, places[i], frame) !=
                          bl_format_is_slot(block->format);
    }
}

static void copy_tile(const bl_transmitter *tx, size_t tile, int lanes, float complex *grid)
{
    const bl_frame_sizes *sizes = &tx->framing.sizes;
    for (size_t time = 0; time < sizes->symbols; time++) {
        const bl_symbol symbol = bl_resource_map_at(&tx->framing.map, time);
        const bl_symbols one = {
            .tile = tile, .content = symbol.content, .first = symbol.number, .count = 1};
        const bl_elements sent = bl_frame_buffer_room(tx->frame, one);
        for (int layer = 0; layer < tx->framing.format->grouping.streams; layer++) {
            float complex *row =
                grid + ((size_t)layer * sizes->symbols + time) * sizes->subcarriers;
            for (int lane = 0; lane < lanes; lane++)
                row[tile * BL_LANES + (size_t)lane] =
                    bl_lanes_get(bl_element(sent, 0, layer), lane);
        }
    }
}

/* With V = I, the first antennas carry the layers. */
void bl_transmitter_write_grid(bl_transmitter *tx, const bl_transmission *slot, float complex *grid)
{
    assert(tx->dmrs && slot->air.frames == 1);
    const bl_portion portion = bl_first_portion(&tx->framing, 1);
    const int streams = slot->format->grouping.streams;
    for (int i = 0; i < tx->framing.link->channel.tx_antennas * streams; i++)
        bl_lanes_fill(&tx->precoder[i], i / streams == i % streams);
    bl_encoder_start(tx->encoder, slot, portion);
    bl_dmrs_start(tx->dmrs, slot->air.first_frame);
    for (size_t tile = 0; tile < tx->framing.tiles; tile++) {
        const int lanes = bl_framing_lanes(&tx->framing, portion, tile);
        send_pilots(tx, tile, lanes);
        send_data(tx, tile, lanes);
        copy_tile(tx, tile, lanes, grid);
    }
}
