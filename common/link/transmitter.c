#include "link/transmitter.h"

#include "base/error.h"
#include "link/source.h"

#include <string.h>

struct bl_transmitter {
    const bl_kernels *kernels;
    bl_link link;
    bl_frame_sizes sizes;
    bl_constellation constellation;
    bl_layout layout;
    size_t chunk;
    uint32_t *bits;
    uint32_t *words;   /* the unpunctured code's bits, then the padding */
    size_t padding;    /* where that starts */
    uint32_t *sources; /* which of the words is sent at each place */
    bl_lanes *spreaders[BL_MAX_ANTENNAS][BL_MAX_SLOTS]; /* Phi G, by group and vector */
    bl_lanes *precoder, *symbols, *cells;
};

/* Puncturing, padding and interleaving come down to one table. */
static void list_sources(bl_transmitter *tx, const uint32_t *places)
{
    const bl_code *code = &tx->link.code;
    const size_t steps = bl_code_steps(code, tx->link.frame_bits);
    size_t sent = 0;
    for (size_t step = 0; step < steps; step++)
        for (int j = 0; j < code->trellis.outputs; j++)
            if (bl_code_keeps(code, step, j))
                tx->sources[places[sent++]] = (uint32_t)((size_t)j * steps + step);
    for (size_t word = bl_code_is_none(code) ? 0 : tx->padding; sent < tx->sizes.padded_bits;
         word++)
        tx->sources[places[sent++]] = (uint32_t)word;
}

static bl_lanes *make_spreader(bl_arena *arena, const bl_group *group, int v)
{
    const int entries = group->size * group->size;
    bl_lanes *spreader = BL_TAKE(arena, (size_t)entries, bl_lanes);
    for (int i = 0; spreader && i < entries; i++) {
        const double complex entry = group->phases[v][i / group->size] * group->generator[i];
        for (int lane = 0; lane < BL_LANES; lane++) {
            spreader[i].re.lane[lane] = (float)creal(entry);
            spreader[i].im.lane[lane] = (float)cimag(entry);
        }
    }
    return spreader;
}

bl_transmitter *bl_transmitter_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_link *link)
{
    bl_transmitter *tx = BL_TAKE(arena, 1, bl_transmitter);
    if (!tx)
        return NULL;
    tx->kernels = kernels;
    tx->link = *link;
    tx->sizes = bl_link_sizes(link);
    tx->chunk = bl_link_chunk(link);
    bl_constellation_init(&tx->constellation, link->modulation);
    bl_layout_init(&tx->layout, &link->grouping, link->modulation);
    for (int g = 0; g < tx->layout.group_count; g++)
        for (int v = 0; v < tx->layout.groups[g].vectors; v++)
            tx->spreaders[g][v] = make_spreader(arena, &tx->layout.groups[g], v);

    const size_t bits = link->frame_bits, outputs = (size_t)link->code.trellis.outputs;
    const size_t cells = tx->chunk * (size_t)(tx->layout.slots * link->channel.tx_antennas);
    tx->padding = outputs ? outputs * bl_code_steps(&link->code, bits) : bits;
    tx->bits = BL_TAKE(arena, bl_source_room(bits), uint32_t);
    tx->words =
        BL_TAKE(arena, tx->padding + bl_source_room(tx->sizes.padded_bits - tx->sizes.coded_bits),
                uint32_t);
    tx->sources = BL_TAKE(arena, tx->sizes.padded_bits, uint32_t);
    tx->precoder = BL_TAKE(arena, tx->sizes.precoder, bl_lanes);
    tx->symbols = BL_TAKE(arena, cells, bl_lanes);
    tx->cells = BL_TAKE(arena, cells, bl_lanes);
    const uint32_t *places = bl_link_places(link, arena);
    if (arena->failed)
        return NULL;
    list_sources(tx, places);
    return tx;
}

static void encode(bl_transmitter *tx, bl_batch block, const uint8_t *payload)
{
    const bl_link *link = &tx->link;
    bl_draw draw = bl_batch_draw(link, block, BL_DRAW_BITS);
    if (payload)
        bl_bits_from_bytes(payload, link->frame_bits, block.frames, tx->bits);
    else
        bl_source_bits(tx->kernels, draw, block.frames, link->frame_bits, tx->bits);
    if (bl_code_is_none(&link->code))
        memcpy(tx->words, tx->bits, link->frame_bits * sizeof *tx->bits);
    else
        bl_code_encode(&link->code, tx->bits, link->frame_bits, tx->words);
    draw.purpose = BL_DRAW_PADDING;
    bl_source_bits(tx->kernels, draw, block.frames, tx->sizes.padded_bits - tx->sizes.coded_bits,
                   tx->words + tx->padding);
}

static void choose_precoders(bl_transmitter *tx, const float complex *feedback, int frames,
                             float complex *precoders)
{
    const bl_channel_model *channel = &tx->link.channel;
    const size_t entries = tx->sizes.precoder;
    if (tx->link.grouping.scheme == BL_OPEN_LOOP)
        for (size_t i = 0; i < (size_t)frames * entries; i++)
            precoders[i] = i % entries % (size_t)(channel->tx_antennas + 1) == 0;
    else
        tx->kernels->right_singular_vectors(feedback, channel->rx_antennas, channel->tx_antennas,
                                            tx->layout.streams, frames, precoders);
    bl_matrices_to_lanes(precoders, entries, frames, tx->precoder);
}

/* Symbols to the cells of Z. */
static void spread(bl_transmitter *tx, size_t codewords, int frames)
{
    const size_t stride = (size_t)tx->layout.slots * (size_t)tx->layout.streams;
    for (int g = 0; g < tx->layout.group_count; g++) {
        const bl_group *group = &tx->layout.groups[g];
        for (int v = 0; v < group->vectors; v++) {
            const bl_transform thread = {group->size,
                                         group->size,
                                         tx->spreaders[g][v],
                                         group->symbols[v],
                                         group->cells[v],
                                         NULL,
                                         stride,
                                         stride};
            tx->kernels->transform(&thread, tx->symbols, codewords, frames, tx->cells);
        }
    }
}

static void modulate(bl_transmitter *tx, int frames, float complex *samples)
{
    const bl_alphabet *alphabet = &tx->constellation.alphabet;
    const size_t streams = (size_t)tx->layout.streams,
                 antennas = (size_t)tx->link.channel.tx_antennas;
    const bl_transform beamform = {.rows = (int)antennas,
                                   .columns = (int)streams,
                                   .matrix = tx->precoder,
                                   .in_stride = streams,
                                   .out_stride = antennas};
    const uint32_t *sources = tx->sources;
    for (size_t done = 0; done < tx->sizes.codewords; done += tx->chunk) {
        const size_t codewords = BL_MIN(tx->chunk, tx->sizes.codewords - done);
        const size_t slots = codewords * (size_t)tx->layout.slots;
        bl_lanes *on_antennas = tx->symbols; /* free again once they are spread */
        tx->kernels->map(alphabet, tx->words, sources, slots * streams, frames, tx->symbols);
        spread(tx, codewords, frames);
        tx->kernels->transform(&beamform, tx->cells, slots, frames, on_antennas);
        tx->kernels->pack(on_antennas, slots * antennas, frames, samples);
        sources += slots * streams * (size_t)alphabet->bits;
        samples += slots * antennas * (size_t)frames;
    }
}

void bl_transmitter_send(bl_transmitter *tx, bl_batch batch, const float complex *feedback,
                         const uint8_t *payload, float complex *precoders, float complex *samples)
{
    const bl_frame_sizes *sizes = &tx->sizes;
    for (size_t done = 0; done < (size_t)batch.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(batch, done, BL_LANES);
        encode(tx, block, payload ? payload + done * sizes->bytes : NULL);
        choose_precoders(tx, feedback + done * sizes->channel, block.frames,
                         precoders + done * sizes->precoder);
        modulate(tx, block.frames, samples + done * sizes->sent);
    }
}
