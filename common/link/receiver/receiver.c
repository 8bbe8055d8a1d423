#include "link/receiver/receiver.h"

#include "link/payload.h"
#include "link/receiver/demodulator.h"
#include "link/receiver/doubts.h"
#include "link/receiver/error_counter.h"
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
    /* Refining comes back to every tile, so then each has a channel. Otherwise one serves all. */
    bl_rx_channel *channels;
    size_t channel_count;
    bl_metrics metrics;
    bl_doubts *doubts; /* NULL unless the metrics are refined */

    void *decoder;
    uint32_t *decoded;
    bl_error_counter *counter;
};

/* What the steps hand on to each other, for one portion. */
typedef struct {
    bl_portion portion;
    estimator estimate;
    double noise;         /* what the detector takes for it */
    const bl_reals *llrs; /* what the decoder gets */
    double nat;           /* what a true LLR of 1 measures in them */
    bl_effort detecting;
    bl_decoder_effort decoding;
} progress;

static estimator create_estimator(bl_receiver *rx, bl_arena *arena, const bl_estimator *kind)
{
    return (estimator){.kind = kind, .self = kind->create(arena, rx->kernels, &rx->framing)};
}

static void create_detection(bl_receiver *rx, bl_arena *arena, const uint32_t *places)
{
    const bl_framing *framing = &rx->framing;
    const bl_code *code = &framing->format->code;
    const bool is_lazy = bl_search_for(framing->link, framing->format).is_lazy;
    rx->metrics.llrs = BL_TAKE(arena, framing->rows + 1, bl_reals);
    if (is_lazy)
        rx->metrics.bounded = BL_TAKE(arena, framing->rows, uint32_t);
    if (is_lazy && bl_code_is_soft(code) && !bl_code_needs_true_llrs(code))
        rx->doubts = bl_doubts_create(arena, rx->kernels, framing, places);
    rx->demodulator = bl_demodulator_create(arena, rx->kernels, framing);
    rx->channel_count = rx->doubts ? framing->tiles : 1;
    rx->channels = BL_TAKE(arena, rx->channel_count, bl_rx_channel);
    if (arena->failed)
        return;
    for (size_t k = 0; k < rx->channel_count; k++)
        rx->channels[k] = bl_demodulator_add_channel(rx->demodulator, arena);
}

bl_receiver *bl_receiver_create(bl_arena *arena, const bl_kernels *kernels,
                                const bl_framing *framing)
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

    const bl_code_frame frame = {
        .bits = format->frame_bits, .places = places, .length = bl_framing_place_count(framing)};
    rx->decoder = bl_codec_of(&format->code)->create_decoder(arena, kernels, &format->code, frame);
    rx->decoded = BL_TAKE(arena, format->frame_bits, uint32_t);
    rx->counter = bl_error_counter_create(arena, kernels, &rx->framing);
    return arena->failed ? NULL : rx;
}

static progress start(bl_portion portion, const atomic_bool *cancel)
{
    assert(portion.count > 0 && portion.block_frames <= BL_LANES);
    return (progress){
        .portion = portion, .detecting = {.cancel = cancel}, .decoding = {.cancel = cancel}};
}

static void estimate(bl_receiver *rx, bl_reception in, double snr_db, progress *p)
{
    assert(in.samples && (in.effective || rx->from_pilots.kind));
    const bl_format *format = rx->framing.format;
    const bl_observation observation = {.received = rx->frame,
                                        .told = in.effective,
                                        .noise = bl_format_noise(format, snr_db) + rx->interference,
                                        .portion = p->portion};
    bl_frame_buffer_receive(rx->frame, in.samples, p->portion);
    p->estimate = in.effective ? rx->told : rx->from_pilots;
    const double error = p->estimate.kind->estimate(p->estimate.self, &observation);

    /* Each stream meets the estimate's error as further noise. That matters only to a decoder that
     * relies on the scale of its LLRs. */
    p->noise = observation.noise;
    if (bl_code_needs_true_llrs(&format->code))
        p->noise += format->grouping.streams * error;
}

static bool detect_tile(bl_receiver *rx, size_t tile, progress *p)
{
    const bl_framing *f = &rx->framing;
    const int lanes = bl_framing_lanes(f, p->portion, tile);
    bl_rx_channel *channel = &rx->channels[rx->doubts ? tile : 0];
    const bl_lanes *effective = p->estimate.kind->channel_at(p->estimate.self, tile);
    bl_demodulator_prepare(rx->demodulator, channel, effective, p->noise, lanes);
    for (size_t done = 0; done < f->subcarrier_codewords; done += f->chunk) {
        const bl_chunk chunk = bl_framing_chunk(f, tile, done);
        const bl_elements received = bl_frame_buffer_read(rx->frame, chunk.symbols);
        if (!bl_demodulator_take(rx->demodulator, channel, received, &chunk, lanes, rx->metrics,
                                 &p->detecting))
            return false;
    }
    return bl_demodulator_finish(rx->demodulator, channel, rx->metrics, &p->detecting);
}

/* The lanes of a wide frame are all its own. Those beyond its last subcarrier may hold anything. */
static void join_lanes(bl_receiver *rx, progress *p)
{
    const bl_framing *f = &rx->framing;
    const int used = bl_framing_lanes(f, p->portion, f->tiles - 1);
    for (size_t row = f->rows - f->subcarrier_codewords * f->codeword_bits; row < f->rows; row++)
        for (int lane = used; lane < BL_LANES; lane++)
            rx->metrics.llrs[row].lane[lane] = 0;
    for (int lane = 1; lane < BL_LANES; lane++)
        p->detecting.multiplications[0] += p->detecting.multiplications[lane];
}

static bool detect(bl_receiver *rx, progress *p)
{
    if (rx->metrics.bounded)
        memset(rx->metrics.bounded, 0, rx->framing.rows * sizeof *rx->metrics.bounded);
    for (size_t tile = 0; tile < rx->framing.tiles; tile++)
        if (!detect_tile(rx, tile, p))
            return false;
    if (rx->framing.is_wide)
        join_lanes(rx, p);
    p->llrs = rx->metrics.llrs;
    p->nat = rx->framing.link->detection.metric == BL_L1 ? sqrt(p->noise) : p->noise;
    return true;
}

static void combine(const bl_receiver *rx, bl_soft_buffer *soft, progress *p)
{
    if (!soft)
        return;
    assert(rx->framing.link->detection.is_complete && soft->rows == rx->framing.rows);
    assert(p->portion.count == p->portion.block_frames);
    (void)rx;
    bl_soft_buffer_add(soft, p->llrs, p->nat, p->portion.count);
    p->llrs = soft->llrs;
    p->nat = 1;
}

/* With lazy metrics, this decodes until no decision rests on a bound. A frame that is done keeps
 * its metrics, and so its bits, while others go on. */
static bool decode(bl_receiver *rx, progress *p)
{
    const bl_codec *codec = bl_codec_of(&rx->framing.format->code);
    if (rx->framing.is_wide) {
        codec->decode_alone(rx->decoder, (const float *)p->llrs, p->nat, rx->decoded, &p->decoding);
        return !*p->decoding.cancel;
    }
    for (int pass = 1;; pass++) {
        codec->decode(rx->decoder, p->llrs, p->nat, p->portion.count, rx->decoded, &p->decoding);
        const uint32_t *doubtful =
            rx->doubts ? bl_doubts_find(rx->doubts, rx->decoded, rx->metrics, pass) : NULL;
        if (!doubtful)
            return !*p->decoding.cancel;
        for (size_t k = 0; k < rx->channel_count; k++)
            if (!bl_demodulator_refine(rx->demodulator, &rx->channels[k], doubtful, rx->metrics,
                                       &p->detecting))
                return false;
    }
}

static void report(bl_receiver *rx, const bl_transmission *block, const progress *p,
                   bl_frame_results results)
{
    const size_t bits = block->format->frame_bits, frames = (size_t)p->portion.count;
    results = bl_frame_results_from(results, (size_t)p->portion.first, rx->framing.sizes.bytes);
    bl_error_counter_count(rx->counter, block, p->portion, rx->decoded, results.errors);
    if (results.multiplications)
        memcpy(results.multiplications, p->detecting.multiplications,
               frames * sizeof *results.multiplications);
    if (results.iterations)
        memcpy(results.iterations, p->decoding.iterations, frames * sizeof *results.iterations);
    if (results.decoded)
        bl_bits_to_bytes(rx->decoded, bits, p->portion.count, results.decoded);
}

static bool receive_portion(bl_receiver *rx, const bl_transmission *block, bl_portion portion,
                            bl_reception in, const atomic_bool *cancel, bl_frame_results results)
{
    progress p = start(portion, cancel);
    estimate(rx, in, block->air.snr_db, &p);
    if (!detect(rx, &p))
        return false;
    combine(rx, in.soft, &p);
    if (!decode(rx, &p))
        return false;
    report(rx, block, &p, results);
    return true;
}

bl_frame_results bl_frame_results_from(bl_frame_results results, size_t done, size_t bytes)
{
    return (bl_frame_results){.errors = results.errors + done,
                              .multiplications =
                                  results.multiplications ? results.multiplications + done : NULL,
                              .decoded = results.decoded ? results.decoded + done * bytes : NULL,
                              .iterations = results.iterations ? results.iterations + done : NULL};
}

bool bl_receiver_receive(bl_receiver *rx, const bl_transmission *transmission, bl_reception in,
                         const atomic_bool *cancel, bl_frame_results results)
{
    assert(transmission->format == rx->framing.format && transmission->redundancy_version == 0);
    assert(!in.soft || transmission->air.frames <= BL_LANES);
    const bl_frame_sizes *sizes = &rx->framing.sizes;
    const size_t told_entries = sizes->subcarriers * (size_t)rx->framing.link->channel.rx_antennas *
                                (size_t)transmission->format->grouping.streams;
    for (size_t done = 0; done < (size_t)transmission->air.frames; done += BL_LANES) {
        const bl_transmission block = bl_transmission_part(transmission, done, BL_LANES);
        const bl_reception part = {.samples = in.samples + done * sizes->received,
                                   .effective =
                                       in.effective ? in.effective + done * told_entries : NULL,
                                   .soft = in.soft};
        BL_FOR_PORTIONS (portion, &rx->framing, block.air.frames)
            if (!receive_portion(rx, &block, portion, part, cancel,
                                 bl_frame_results_from(results, done, sizes->bytes)))
                return false;
    }
    return true;
}

static const atomic_bool NEVER_CANCELLED;

bl_reals *bl_receiver_detect(bl_receiver *rx, bl_batch block, bl_reception in, double *nat)
{
    assert(rx->framing.link->detection.is_complete);
    progress p = start(bl_first_portion(&rx->framing, block.frames), &NEVER_CANCELLED);
    estimate(rx, in, block.snr_db, &p);
    detect(rx, &p);
    *nat = p.nat;
    return rx->metrics.llrs;
}

void bl_receiver_decode(bl_receiver *rx, const bl_soft_buffer *soft, int frames, uint8_t *decoded)
{
    assert(!rx->doubts);
    progress p = start(bl_first_portion(&rx->framing, frames), &NEVER_CANCELLED);
    p.llrs = soft->llrs;
    p.nat = 1;
    decode(rx, &p);
    bl_bits_to_bytes(rx->decoded, rx->framing.format->frame_bits, frames, decoded);
}
