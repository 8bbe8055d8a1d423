#include "link/receiver.h"

#include "base/error.h"
#include "link/analysis.h"
#include "link/demodulator.h"
#include "link/source.h"

#include <math.h>
#include <string.h>

struct bl_receiver {
    const bl_kernels *kernels;
    bl_link link;
    bl_frame_sizes sizes;
    bl_demodulator *demodulator;
    bl_rx_channel channel;
    void *decoder;
    bl_lanes *on_antennas;
    bl_metrics metrics;
    uint32_t *decoded, *sent;
    /* For lazy metrics; NULL otherwise. */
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
    const bl_code_frame frame = {link->frame_bits, places, sizes.padded_bits};
    *rx = (bl_receiver){kernels, *link, sizes};
    if (!(rx->demodulator = bl_demodulator_create(arena, kernels, &rx->link)))
        return NULL;
    rx->channel = bl_demodulator_add_channel(rx->demodulator, arena);
    rx->decoder = bl_codec_of(&link->code)->create_decoder(arena, kernels, &link->code, frame);
    rx->on_antennas =
        BL_TAKE(arena, bl_link_chunk(link) * sizes.received / sizes.codewords, bl_lanes);
    rx->metrics.llrs = BL_TAKE(arena, sizes.padded_bits + 1, bl_reals);
    if (bl_link_search(link).is_lazy) {
        rx->metrics.bounded = BL_TAKE(arena, sizes.padded_bits, uint32_t);
        rx->sources = bl_link_sources(link, places, arena);
        rx->encoded = BL_TAKE(arena, bl_link_code_sizes(link).encoded, uint32_t);
        rx->doubtful = BL_TAKE(arena, sizes.padded_bits, uint32_t);
    }
    rx->decoded = BL_TAKE(arena, link->frame_bits, uint32_t);
    rx->sent = BL_TAKE(arena, bl_source_room(link->frame_bits), uint32_t);
    return arena->failed ? NULL : rx;
}

static bool demodulate(bl_receiver *rx, const float complex *samples, double noise, int frames,
                       bl_effort *effort)
{
    const bl_frame_sizes *sizes = &rx->sizes;
    const size_t chunk = bl_link_chunk(&rx->link);
    const size_t bits = sizes->padded_bits / sizes->codewords,
                 received = sizes->received / sizes->codewords;
    for (size_t done = 0; done < sizes->codewords; done += chunk) {
        const size_t codewords = BL_MIN(chunk, sizes->codewords - done);
        rx->kernels->unpack(samples + done * received * (size_t)frames, codewords * received,
                            frames, rx->on_antennas);
        if (!bl_demodulator_take(rx->demodulator, &rx->channel, rx->on_antennas, codewords,
                                 done * bits, frames, rx->metrics, effort))
            return false;
    }
    if (rx->metrics.bounded)
        memset(rx->metrics.bounded, 0, sizes->padded_bits * sizeof *rx->metrics.bounded);
    return bl_demodulator_search(rx->demodulator, &rx->channel, noise, frames, rx->metrics, effort);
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
static bool decode(bl_receiver *rx, double noise, int frames, bl_effort *effort)
{
    enum { PASSES_BETWEEN_WIDENING_ALL = 8 };
    const double nat = rx->link.detection.metric == BL_L1 ? sqrt(noise) : noise;
    for (int pass = 1;; pass++) {
        bl_codec_of(&rx->link.code)
            ->decode(rx->decoder, rx->metrics.llrs, nat, frames, rx->decoded);
        const uint32_t lanes =
            rx->doubtful && bl_code_is_soft(&rx->link.code) ? find_doubts(rx) : 0;
        if (!lanes)
            return true;
        /* A frame that keeps finding new paths would hold up the other lanes. */
        for (size_t i = 0; pass % PASSES_BETWEEN_WIDENING_ALL == 0 && i < rx->sizes.padded_bits;
             i++)
            rx->doubtful[i] = rx->metrics.bounded[i] & lanes;
        if (!bl_demodulator_refine(rx->demodulator, &rx->channel, rx->doubtful, rx->metrics,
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
    const double noise = bl_link_noise(&rx->link, batch.snr_db);
    for (size_t done = 0; done < (size_t)batch.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(batch, done, BL_LANES);
        bl_effort effort = {.cancel = cancel};
        bl_demodulator_prepare(rx->demodulator, &rx->channel,
                               effective + done * rx->sizes.effective, noise, block.frames);
        if (!demodulate(rx, samples + done * rx->sizes.received, noise, block.frames, &effort) ||
            !decode(rx, noise, block.frames, &effort))
            return false;
        count_errors(rx, block, results.errors + done);

        if (results.multiplications)
            memcpy(results.multiplications + done, effort.multiplications,
                   (size_t)block.frames * sizeof(uint64_t));
        if (results.decoded)
            bl_bits_to_bytes(rx->decoded, rx->link.frame_bits, block.frames,
                             results.decoded + done * rx->sizes.bytes);
    }
    return true;
}
