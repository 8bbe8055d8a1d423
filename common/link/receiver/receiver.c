#include "link/receiver/receiver.h"

#include "link/payload.h"
#include "link/receiver/demodulator.h"
#include "link/receiver/doubts.h"
#include "link/receiver/estimator.h"
#include "link/reception.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* An estimator, with its work space. */
typedef struct {
    const bl_estimator *kind;
    void *self;
} estimator;

struct bl_receiver {
    const bl_kernels *kernels;
    bl_framing framing;
    double interference; /* that it adds to N0 */
    bl_frame_buffer *frame;
    estimator told, from_pilots;

    bl_demodulator *demodulator;
    /* Refining comes back to every subcarrier, so then each has a channel. Otherwise one serves all. */
    bl_rx_channel *channels;
    size_t channel_count;
    bl_metrics metrics;
    bl_doubts *doubts; /* NULL unless the metrics are refined */

    void *decoder;
    uint32_t *decoded, *sent;
};

/* What the steps hand on to each other, for one block of frames. */
typedef struct {
    int frames;
    estimator estimate;
    double noise;         /* what the detector takes for it */
    const bl_reals *llrs; /* what the decoder gets */
    double nat;           /* what a true LLR of 1 measures in them */
    bl_effort detecting;
    bl_decoder_effort decoding;
} block_state;

static estimator create_estimator(bl_receiver *rx, bl_arena *arena, const bl_estimator *kind)
{
    return (estimator){.kind = kind, .self = kind->create(arena, rx->kernels, &rx->framing)};
}

static void create_detection(bl_receiver *rx, bl_arena *arena, const uint32_t *places)
{
    const bl_framing *framing = &rx->framing;
    const bl_code *code = &framing->format->code;
    const bool is_lazy = bl_search_for(framing->link, framing->format).is_lazy;
    rx->metrics.llrs = BL_TAKE(arena, framing->sizes.padded_bits + 1, bl_reals);
    if (is_lazy)
        rx->metrics.bounded = BL_TAKE(arena, framing->sizes.padded_bits, uint32_t);
    if (is_lazy && bl_code_is_soft(code) && !bl_code_needs_true_llrs(code))
        rx->doubts = bl_doubts_create(arena, rx->kernels, framing, places);
    rx->demodulator = bl_demodulator_create(arena, rx->kernels, framing);
    rx->channel_count = rx->doubts ? framing->sizes.subcarriers : 1;
    rx->channels = BL_TAKE(arena, rx->channel_count, bl_rx_channel);
    if (arena->failed)
        return;
    for (size_t k = 0; k < rx->channel_count; k++)
        rx->channels[k] = bl_demodulator_add_channel(rx->demodulator, arena);
}

bl_receiver *bl_receiver_create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing)
{
    const bl_format *format = framing->format;
    bl_receiver *rx = BL_TAKE(arena, 1, bl_receiver);
    const uint32_t *places = bl_framing_places(framing, arena);
    if (arena->failed)
        return NULL;
    *rx = (bl_receiver){.kernels = kernels,
                        .framing = *framing,
                        .interference = bl_interference_allowance(framing->link, format)};
    rx->frame = bl_frame_buffer_create(arena, kernels, framing, framing->link->channel.rx_antennas);
    rx->told = create_estimator(rx, arena, &bl_told_estimator);
    if (format->pilots)
        rx->from_pilots = create_estimator(rx, arena, &bl_least_squares_estimator);
    create_detection(rx, arena, places);

    const bl_code_frame frame = {.bits = format->frame_bits, .places = places, .length = framing->sizes.padded_bits};
    rx->decoder = bl_codec_of(&format->code)->create_decoder(arena, kernels, &format->code, frame);
    rx->decoded = BL_TAKE(arena, format->frame_bits, uint32_t);
    rx->sent = BL_TAKE(arena, bl_payload_room(format->frame_bits), uint32_t);
    return arena->failed ? NULL : rx;
}

static block_state start_block(int frames, const atomic_bool *cancel)
{
    assert(frames > 0 && frames <= BL_LANES);
    return (block_state){.frames = frames, .detecting = {.cancel = cancel}, .decoding = {.cancel = cancel}};
}

static void estimate(bl_receiver *rx, bl_reception in, double snr_db, block_state *b)
{
    assert(in.samples && (in.effective || rx->from_pilots.kind));
    const bl_format *format = rx->framing.format;
    const bl_observation observation = {.received = rx->frame,
                                        .told = in.effective,
                                        .noise = bl_format_noise(format, snr_db) + rx->interference,
                                        .frames = b->frames};
    bl_frame_buffer_receive(rx->frame, in.samples, b->frames);
    b->estimate = in.effective ? rx->told : rx->from_pilots;
    const double error = b->estimate.kind->estimate(b->estimate.self, &observation);

    /* Each stream meets the estimate's error as further noise. That matters only to a decoder that
     * relies on the scale of its LLRs. */
    b->noise = observation.noise;
    if (bl_code_needs_true_llrs(&format->code))
        b->noise += format->grouping.streams * error;
}

static bool detect_subcarrier(bl_receiver *rx, size_t subcarrier, block_state *b)
{
    const bl_framing *f = &rx->framing;
    bl_rx_channel *channel = &rx->channels[rx->doubts ? subcarrier : 0];
    const bl_lanes *effective = b->estimate.kind->channel_at(b->estimate.self, subcarrier);
    bl_demodulator_prepare(rx->demodulator, channel, effective, b->noise, b->frames);
    for (size_t done = 0; done < f->subcarrier_codewords; done += f->chunk) {
        const bl_chunk chunk = bl_framing_chunk(f, subcarrier, done);
        const bl_elements received = bl_frame_buffer_read(rx->frame, chunk.symbols);
        if (!bl_demodulator_take(rx->demodulator, channel, received, &chunk, b->frames, rx->metrics, &b->detecting))
            return false;
    }
    return bl_demodulator_finish(rx->demodulator, channel, rx->metrics, &b->detecting);
}

static bool detect(bl_receiver *rx, block_state *b)
{
    if (rx->metrics.bounded)
        memset(rx->metrics.bounded, 0, rx->framing.sizes.padded_bits * sizeof *rx->metrics.bounded);
    for (size_t k = 0; k < rx->framing.sizes.subcarriers; k++)
        if (!detect_subcarrier(rx, k, b))
            return false;
    b->llrs = rx->metrics.llrs;
    b->nat = rx->framing.link->detection.metric == BL_L1 ? sqrt(b->noise) : b->noise;
    return true;
}

static void combine(const bl_receiver *rx, bl_soft_buffer *soft, block_state *b)
{
    if (!soft)
        return;
    assert(rx->framing.link->detection.is_complete && soft->length == rx->framing.sizes.padded_bits);
    (void)rx;
    bl_soft_buffer_add(soft, b->llrs, b->nat, b->frames);
    b->llrs = soft->llrs;
    b->nat = 1;
}

/* With lazy metrics, this decodes until no decision rests on a bound. A frame that is done keeps its
 * metrics, and so its bits, while others go on. */
static bool decode(bl_receiver *rx, block_state *b)
{
    const bl_codec *codec = bl_codec_of(&rx->framing.format->code);
    for (int pass = 1;; pass++) {
        codec->decode(rx->decoder, b->llrs, b->nat, b->frames, rx->decoded, &b->decoding);
        const uint32_t *doubtful = rx->doubts ? bl_doubts_find(rx->doubts, rx->decoded, rx->metrics, pass) : NULL;
        if (!doubtful)
            return !*b->decoding.cancel;
        for (size_t k = 0; k < rx->channel_count; k++)
            if (!bl_demodulator_refine(rx->demodulator, &rx->channels[k], doubtful, rx->metrics, &b->detecting))
                return false;
    }
}

/* This is the only place where the receiver knows what was sent. */
static void report(bl_receiver *rx, const bl_transmission *block, const block_state *b, bl_frame_results results)
{
    const size_t bits = block->format->frame_bits, frames = (size_t)b->frames;
    uint32_t errors[BL_LANES];
    bl_payload_random_bits(rx->kernels, block, BL_DRAW_BITS, bits, rx->sent);
    rx->kernels->count_differences(rx->sent, rx->decoded, bits, errors);
    memcpy(results.errors, errors, frames * sizeof *results.errors);
    if (results.multiplications)
        memcpy(results.multiplications, b->detecting.multiplications, frames * sizeof *results.multiplications);
    if (results.iterations)
        memcpy(results.iterations, b->decoding.iterations, frames * sizeof *results.iterations);
    if (results.decoded)
        bl_bits_to_bytes(rx->decoded, bits, b->frames, results.decoded);
}

static bool receive_block(bl_receiver *rx, const bl_transmission *block, bl_reception in,
                          const atomic_bool *cancel, bl_frame_results results)
{
    block_state b = start_block(block->air.frames, cancel);
    estimate(rx, in, block->air.snr_db, &b);
    if (!detect(rx, &b))
        return false;
    combine(rx, in.soft, &b);
    if (!decode(rx, &b))
        return false;
    report(rx, block, &b, results);
    return true;
}

bl_frame_results bl_frame_results_from(bl_frame_results results, size_t done, size_t bytes)
{
    return (bl_frame_results){.errors = results.errors + done,
                              .multiplications = results.multiplications ? results.multiplications + done : NULL,
                              .decoded = results.decoded ? results.decoded + done * bytes : NULL,
                              .iterations = results.iterations ? results.iterations + done : NULL};
}

bool bl_receiver_receive(bl_receiver *rx, const bl_transmission *transmission, bl_reception in,
                         const atomic_bool *cancel, bl_frame_results results)
{
    assert(transmission->format == rx->framing.format && transmission->redundancy_version == 0);
    assert(!in.soft || transmission->air.frames <= BL_LANES);
    const bl_frame_sizes *sizes = &rx->framing.sizes;
    const size_t told_entries = sizes->subcarriers * (size_t)rx->framing.link->channel.rx_antennas * (size_t)transmission->format->grouping.streams;
    for (size_t done = 0; done < (size_t)transmission->air.frames; done += BL_LANES) {
        const bl_transmission block = bl_transmission_part(transmission, done, BL_LANES);
        const bl_reception part = {.samples = in.samples + done * sizes->received,
                                   .effective = in.effective ? in.effective + done * told_entries : NULL,
                                   .soft = in.soft};
        if (!receive_block(rx, &block, part, cancel, bl_frame_results_from(results, done, sizes->bytes)))
            return false;
    }
    return true;
}

static const atomic_bool NEVER_CANCELLED;

const bl_reals *bl_receiver_detect(bl_receiver *rx, bl_batch block, bl_reception in, double *nat)
{
    assert(rx->framing.link->detection.is_complete);
    block_state b = start_block(block.frames, &NEVER_CANCELLED);
    estimate(rx, in, block.snr_db, &b);
    detect(rx, &b);
    *nat = b.nat;
    return b.llrs;
}

void bl_receiver_decode(bl_receiver *rx, const bl_soft_buffer *soft, int frames, uint8_t *decoded)
{
    assert(!rx->doubts);
    block_state b = start_block(frames, &NEVER_CANCELLED);
    b.llrs = soft->llrs;
    b.nat = 1;
    decode(rx, &b);
    bl_bits_to_bytes(rx->decoded, rx->framing.format->frame_bits, frames, decoded);
}
