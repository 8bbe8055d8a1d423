#include "link/receiver.h"

#include "base/error.h"
#include "link/analysis.h"
#include "link/demodulator.h"
#include "link/matrices.h"
#include "link/source.h"

#include <math.h>
#include <string.h>

struct bl_receiver {
    const bl_kernels *kernels;
    bl_link link;
    bl_frame_sizes sizes;
    double interference;
    bl_demodulator *demodulator;
    /* Lazy metrics come back to every subcarrier, so each has a channel. Otherwise one serves all.
     */
    bl_rx_channel *channels;
    size_t channel_count;
    void *decoder;
    bl_lanes *effective;
    bl_resource_grid *grid; /* with OFDM, the whole frame */
    bl_lanes *chunk;        /* without, the slots in hand */
    bl_metrics metrics;
    uint32_t *decoded, *sent;
    /* For refining lazy metrics; NULL otherwise. */
    const uint32_t *sources;
    uint32_t *encoded, *doubtful;
};

bl_receiver *bl_receiver_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    bl_receiver *rx = BL_TAKE(arena, 1, bl_receiver);
    const uint32_t *places = bl_link_places(link, arena);
    if (arena->failed)
        return NULL;
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const bl_code_frame frame = {
        .bits = link->frame_bits, .places = places, .length = sizes.padded_bits};
    *rx = (bl_receiver){.kernels = kernels,
                        .link = *link,
                        .sizes = sizes,
                        .interference = bl_link_interference(link)};
    if (!(rx->demodulator = bl_demodulator_create(arena, kernels, &rx->link)))
        return NULL;
    const bool is_lazy = bl_link_search(link).is_lazy;
    const size_t nr = (size_t)link->channel.rx_antennas;
    rx->channel_count = is_lazy ? sizes.subcarriers : 1;
    rx->channels = BL_TAKE(arena, rx->channel_count, bl_rx_channel);
    for (size_t k = 0; k < rx->channel_count && !arena->failed; k++)
        rx->channels[k] = bl_demodulator_add_channel(rx->demodulator, arena);
    rx->decoder = bl_codec_of(&link->code)->create_decoder(arena, kernels, &link->code, frame);
    rx->effective = BL_TAKE(arena, nr * (size_t)link->grouping.streams, bl_lanes);
    if (link->ofdm.size)
        rx->grid = bl_grid_create(arena, kernels, &link->ofdm, sizes.symbols, (int)nr);
    else
        rx->chunk = BL_TAKE(arena, bl_link_chunk_slots(link) * nr, bl_lanes);
    rx->metrics.llrs = BL_TAKE(arena, sizes.padded_bits + 1, bl_reals);
    if (is_lazy)
        rx->metrics.bounded = BL_TAKE(arena, sizes.padded_bits, uint32_t);
    if (is_lazy && bl_code_is_soft(&link->code) && link->detection.llr_limit == 0) {
        rx->sources = bl_link_sources(link, places, arena);
        rx->encoded = BL_TAKE(arena, bl_link_code_sizes(link).encoded, uint32_t);
        rx->doubtful = BL_TAKE(arena, sizes.padded_bits, uint32_t);
    }
    rx->decoded = BL_TAKE(arena, link->frame_bits, uint32_t);
    rx->sent = BL_TAKE(arena, bl_source_room(link->frame_bits), uint32_t);
    return arena->failed ? NULL : rx;
}

/* What the receiver gets for one block. */
typedef struct {
    const float complex *effective, *samples;
    double noise;
    int frames;
} arrival;

static bl_slots read_slots(bl_receiver *rx, const arrival *in, size_t subcarrier, size_t first,
                           size_t count)
{
    const size_t nr = (size_t)rx->link.channel.rx_antennas, frames = (size_t)in->frames;
    if (rx->grid)
        return bl_slots_from(bl_grid_subcarrier(rx->grid, (int)subcarrier), first);
    rx->kernels->unpack(in->samples + first * nr * frames, count * nr, in->frames, frames,
                        rx->chunk);
    return (bl_slots){.first = rx->chunk, .stride = nr};
}

/* Fills rx->effective: from the pilots, or with what the receiver is told. */
static void learn_channel(bl_receiver *rx, const arrival *in, size_t subcarrier)
{
    const bl_pilots pilots = bl_link_pilots(&rx->link);
    const bl_matrix_array told = {.link = &rx->link,
                                  .kernels = rx->kernels,
                                  .entries =
                                      (size_t)(rx->link.channel.rx_antennas * pilots.streams),
                                  .frames = in->frames};
    if (!in->effective)
        bl_pilots_estimate(&pilots, (int)subcarrier,
                           read_slots(rx, in, subcarrier, 0, (size_t)pilots.count),
                           rx->link.channel.rx_antennas, rx->effective);
    else
        bl_matrices_load(&told, in->effective, subcarrier, rx->effective);
}

static bool demodulate_subcarrier(bl_receiver *rx, const arrival *in, size_t subcarrier,
                                  bl_effort *effort)
{
    const bl_frame_sizes *sizes = &rx->sizes;
    const size_t chunk = bl_link_chunk(&rx->link), each = sizes->codewords / sizes->subcarriers;
    const size_t bits = sizes->padded_bits / sizes->codewords,
                 span = sizes->slots / sizes->codewords;
    bl_rx_channel *channel = &rx->channels[subcarrier % rx->channel_count];
    learn_channel(rx, in, subcarrier);
    bl_demodulator_prepare(rx->demodulator, channel, rx->effective, in->noise, in->frames);
    for (size_t done = 0; done < each; done += chunk) {
        const size_t codewords = BL_MIN(chunk, each - done);
        const bl_slots slots =
            read_slots(rx, in, subcarrier, (size_t)rx->link.pilots + done * span, codewords * span);
        if (!bl_demodulator_take(rx->demodulator, channel, slots, codewords,
                                 (subcarrier * each + done) * bits, in->frames, rx->metrics,
                                 effort))
            return false;
    }
    return bl_demodulator_search(rx->demodulator, channel, in->noise, in->frames, rx->metrics,
                                 effort);
}

static bool demodulate(bl_receiver *rx, const arrival *in, bl_effort *effort)
{
    if (rx->grid)
        bl_grid_from_samples(rx->grid, in->samples, in->frames);
    if (rx->metrics.bounded)
        memset(rx->metrics.bounded, 0, rx->sizes.padded_bits * sizeof *rx->metrics.bounded);
    for (size_t k = 0; k < rx->sizes.subcarriers; k++)
        if (!demodulate_subcarrier(rx, in, k, effort))
            return false;
    return true;
}

/* Marks the bounded bits that the decoded codewords go against. Returns the lanes that have any. */
static uint32_t find_doubts(bl_receiver *rx)
{
    const bl_code *code = &rx->link.code;
    const size_t encoded = bl_link_code_sizes(&rx->link).encoded;
    uint32_t lanes = 0;
    bl_codec_of(code)->encode(code, rx->decoded, rx->link.frame_bits, rx->encoded);
    rx->kernels->signs(rx->metrics.llrs, rx->sizes.padded_bits, rx->doubtful);
    for (size_t i = 0; i < rx->sizes.padded_bits; i++) {
        const uint32_t against =
            rx->sources[i] < encoded ? rx->doubtful[i] ^ rx->encoded[rx->sources[i]] : 0;
        lanes |= rx->doubtful[i] = against & rx->metrics.bounded[i];
    }
    return lanes;
}

/* With lazy metrics, decodes until no decision rests on a bound. A frame that is done keeps its
 * metrics, and so its bits, while others go on. False if cancelled. */
static bool decode(bl_receiver *rx, double noise, int frames, bl_effort *effort,
                   bl_decoder_effort *decoding)
{
    enum { PASSES_BETWEEN_WIDENING_ALL = 8 };
    const double nat = rx->link.detection.metric == BL_L1 ? sqrt(noise) : noise;
    for (int pass = 1;; pass++) {
        bl_codec_of(&rx->link.code)
            ->decode(rx->decoder, rx->metrics.llrs, nat, frames, rx->decoded, decoding);
        const uint32_t lanes = rx->doubtful ? find_doubts(rx) : 0;
        if (!lanes)
            return !*decoding->cancel;
        /* A frame that keeps finding new paths would hold up the other lanes. */
        for (size_t i = 0; pass % PASSES_BETWEEN_WIDENING_ALL == 0 && i < rx->sizes.padded_bits;
             i++)
            rx->doubtful[i] = rx->metrics.bounded[i] & lanes;
        for (size_t k = 0; k < rx->channel_count; k++)
            if (!bl_demodulator_refine(rx->demodulator, &rx->channels[k], rx->doubtful, rx->metrics,
                                       effort))
                return false;
    }
}

/* The only place where the receiver knows what was sent. */
static void count_errors(bl_receiver *rx, bl_batch block, uint32_t *errors)
{
    uint32_t differences[BL_LANES];
    bl_source_bits(rx->kernels, bl_batch_draw(&rx->link, block, BL_DRAW_BITS), block.frames,
                   rx->link.frame_bits, rx->sent);
    rx->kernels->count_differences(rx->sent, rx->decoded, rx->link.frame_bits, differences);
    memcpy(errors, differences, (size_t)block.frames * sizeof *errors);
}

bool bl_receiver_decode(bl_receiver *rx, bl_batch batch, const float complex *effective,
                        const float complex *samples, const atomic_bool *cancel,
                        bl_frame_results results)
{
    const double noise = bl_link_receiver_noise(&rx->link, rx->interference, batch.snr_db);
    for (size_t done = 0; done < (size_t)batch.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(batch, done, BL_LANES);
        bl_effort effort = {.cancel = cancel};
        bl_decoder_effort decoding = {.cancel = cancel};
        const arrival in = {.effective =
                                rx->sizes.effective ? effective + done * rx->sizes.effective : NULL,
                            .samples = samples + done * rx->sizes.received,
                            .noise = noise,
                            .frames = block.frames};
        if (!demodulate(rx, &in, &effort) || !decode(rx, noise, block.frames, &effort, &decoding))
            return false;
        count_errors(rx, block, results.errors + done);

        if (results.multiplications)
            memcpy(results.multiplications + done, effort.multiplications,
                   (size_t)block.frames * sizeof(uint64_t));
        if (results.iterations)
            memcpy(results.iterations + done, decoding.iterations,
                   (size_t)block.frames * sizeof(uint32_t));
        if (results.decoded)
            bl_bits_to_bytes(rx->decoded, rx->link.frame_bits, block.frames,
                             results.decoded + done * rx->sizes.bytes);
    }
    return true;
}

bl_reals *bl_receiver_metrics(const bl_receiver *rx)
{
    return rx->metrics.llrs;
}

static const atomic_bool NEVER;

double bl_receiver_demodulate(bl_receiver *rx, bl_batch block, const float complex *effective,
                              const float complex *samples)
{
    const double noise = effective
                             ? bl_link_noise(&rx->link, block.snr_db) + rx->interference
                             : bl_link_receiver_noise(&rx->link, rx->interference, block.snr_db);
    const arrival in = {
        .effective = effective, .samples = samples, .noise = noise, .frames = block.frames};
    demodulate(rx, &in, &(bl_effort){.cancel = &NEVER});
    return noise;
}

void bl_receiver_decode_llrs(bl_receiver *rx, int frames, uint8_t *decoded)
{
    decode(rx, 1, frames, &(bl_effort){.cancel = &NEVER}, &(bl_decoder_effort){.cancel = &NEVER});
    bl_bits_to_bytes(rx->decoded, rx->link.frame_bits, frames, decoded);
}
