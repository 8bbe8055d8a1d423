#include "link/receiver/receiver.h"

#include "link/payload.h"
#include "link/receiver/chase.h"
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
    /* Refining comes back to every segment of every tile, so then each has a channel. Otherwise one
     * serves all. */
    bl_rx_channel *channels;
    size_t channel_count;
    double *changes; /* of the channel within a codeword, by segment */
    double *noises;  /* what the detector takes for the noise, by segment */
    bl_metrics metrics;
    bl_doubts *doubts; /* NULL unless the metrics are refined */

    const uint8_t *flips; /* of a slot */
    void *decoder;
    uint32_t *decoded;
    bl_error_counter *counter;
};

/* What the steps hand on to each other, for one portion. */
typedef struct {
    bl_portion portion;
    estimator estimate;
    double nat; /* what a true LLR of 1 measures in the metrics */
    int version;
    float *soft; /* of the portion's frames, or NULL */
    bl_effort detecting;
    bl_decoder_effort decoding;
} progress;

static estimator create_estimator(bl_receiver *rx, bl_arena *arena, const bl_estimator *kind)
{
    return (estimator){.kind = kind, .self = kind->create(arena, rx->kernels, &rx->framing)};
}

static const bl_estimator *choose_estimator(const bl_framing *framing)
{
    if (framing->link->estimation.kind == BL_WIENER)
        return &bl_wiener_estimator;
    return bl_format_is_slot(framing->format) ? &bl_dmrs_least_squares_estimator
                                              : &bl_least_squares_estimator;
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
    rx->channel_count = rx->doubts ? framing->tiles * framing->segments : 1;
    rx->changes = BL_TAKE(arena, framing->segments, double);
    rx->noises = BL_TAKE(arena, framing->segments, double);
    rx->channels = BL_TAKE(arena, rx->channel_count, bl_rx_channel);
    if (arena->failed)
        return;
    for (size_t segment = 0; segment < framing->segments; segment++)
        rx->changes[segment] = bl_codeword_change(framing, segment);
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
    if (!bl_link_tells_receiver(framing->link, format))
        rx->from_pilots = create_estimator(rx, arena, choose_estimator(framing));
    if (bl_format_is_slot(format))
        rx->flips = bl_framing_flips(framing, places, arena);
    create_detection(rx, arena, places);

    const bl_code_frame frame = {.bits = format->frame_bits,
                                 .places = places,
                                 .length = bl_framing_place_count(framing),
                                 .is_alone = framing->is_wide};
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

static void estimate(bl_receiver *rx, bl_reception in, bl_batch block, progress *p)
{
    assert(in.samples && (in.effective || rx->from_pilots.kind));
    const bl_format *format = rx->framing.format;
    const bl_observation observation = {
        .received = rx->frame,
        .told = in.effective,
        .noise = bl_format_noise(format, block.snr_db) + rx->interference,
        .portion = p->portion,
        .first_frame = block.first_frame + (uint64_t)p->portion.first};
    bl_frame_buffer_receive(rx->frame, in.samples, p->portion);
    p->estimate = in.effective ? rx->told : rx->from_pilots;
    p->estimate.kind->estimate(p->estimate.self, &observation);

    /* Each stream meets the estimate's error as further noise. That matters only to a decoder that
     * relies on the scale of its LLRs. */
    for (size_t segment = 0; segment < rx->framing.segments; segment++) {
        rx->noises[segment] = observation.noise;
        if (bl_code_needs_true_llrs(&format->code))
            rx->noises[segment] +=
                format->grouping.streams *
                (p->estimate.kind->error_at(p->estimate.self, segment) + rx->changes[segment]);
    }
}

static void scale_rows(bl_reals *rows, size_t count, float factor)
{
    for (size_t row = 0; row < count; row++)
        for (int lane = 0; lane < BL_LANES; lane++)
            rows[row].lane[lane] *= factor;
}

/* The metrics of all segments are brought to the scale of the first. */
static bool detect_segment(bl_receiver *rx, size_t tile, size_t segment, progress *p)
{
    const bl_framing *f = &rx->framing;
    const int lanes = bl_framing_lanes(f, p->portion, tile);
    assert(f->segment_codewords > 0);
    const size_t first = segment * f->segment_codewords;
    bl_rx_channel *channel = &rx->channels[rx->doubts ? tile * f->segments + segment : 0];
    const bl_lanes *effective = p->estimate.kind->channel_at(p->estimate.self, tile, segment);
    bl_demodulator_prepare(rx->demodulator, channel, effective, rx->noises[segment], lanes);
    for (size_t done = first; done < first + f->segment_codewords; done += f->chunk) {
        const bl_chunk chunk = bl_framing_chunk(f, tile, done);
        const bl_elements received = bl_frame_buffer_read(rx->frame, chunk.symbols);
        if (!bl_demodulator_take(rx->demodulator, channel, received, &chunk, lanes, rx->metrics,
                                 &p->detecting))
            return false;
    }
    if (!bl_demodulator_finish(rx->demodulator, channel, rx->metrics, &p->detecting))
        return false;
    if (rx->noises[segment] != rx->noises[0])
        scale_rows(rx->metrics.llrs + bl_framing_chunk(f, tile, first).first_row,
                   f->segment_codewords * f->codeword_bits,
                   (float)(rx->noises[0] / rx->noises[segment]));
    return true;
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
        for (size_t segment = 0; segment < rx->framing.segments; segment++)
            if (!detect_segment(rx, tile, segment, p))
                return false;
    if (rx->framing.is_wide)
        join_lanes(rx, p);
    p->nat = rx->framing.link->detection.metric == BL_L1 ? sqrt(rx->noises[0]) : rx->noises[0];
    return true;
}

static void descramble(const bl_receiver *rx)
{
    const uint8_t *restrict flips = rx->flips;
    float *restrict metrics = (float *)rx->metrics.llrs;
    for (size_t place = 0, count = bl_framing_place_count(&rx->framing); place < count; place++)
        metrics[place] *= (float)(1 - 2 * flips[place]);
}

/* A slot's decoder combines its redundancy versions itself. */
static void combine(const bl_receiver *rx, progress *p)
{
    if (rx->flips) {
        descramble(rx);
    } else if (p->soft) {
        assert(!rx->doubts);
        bl_combine_attempts(&rx->framing, p->portion.count, p->nat, rx->metrics.llrs, p->soft);
        p->nat = 1;
    }
}

/* With lazy metrics, this decodes until no decision rests on a bound. A frame that is done keeps
 * its metrics, and so its bits, while others go on. */
static bool decode(bl_receiver *rx, progress *p)
{
    const bl_codec *codec = bl_codec_of(&rx->framing.format->code);
    if (rx->framing.is_wide) {
        const bl_lone_frame frame = {.llrs = (const float *)rx->metrics.llrs,
                                     .nat = p->nat,
                                     .version = p->version,
                                     .soft = p->soft};
        codec->decode_alone(rx->decoder, &frame, rx->decoded, &p->decoding);
        return !*p->decoding.cancel;
    }
    for (int pass = 1;; pass++) {
        codec->decode(rx->decoder, rx->metrics.llrs, p->nat, p->portion.count, rx->decoded,
                      &p->decoding);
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
    p.version = bl_transmission_version(block, portion.first);
    p.soft = in.soft ? in.soft + (size_t)portion.first * rx->framing.sizes.soft : NULL;
    estimate(rx, in, block->air, &p);
    if (!detect(rx, &p))
        return false;
    combine(rx, &p);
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
    assert(transmission->format == rx->framing.format);
    const bl_frame_sizes *sizes = &rx->framing.sizes;
    const size_t told_entries = rx->framing.segments * sizes->subcarriers *
                                (size_t)rx->framing.link->channel.rx_antennas *
                                (size_t)transmission->format->grouping.streams;
    for (size_t done = 0; done < (size_t)transmission->air.frames; done += BL_LANES) {
        const bl_transmission block = bl_transmission_part(transmission, done, BL_LANES);
        const bl_reception part = {.samples = in.samples + done * sizes->received,
                                   .effective =
                                       in.effective ? in.effective + done * told_entries : NULL,
                                   .soft = in.soft ? in.soft + done * sizes->soft : NULL};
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
    estimate(rx, in, block, &p);
    detect(rx, &p);
    *nat = p.nat;
    return rx->metrics.llrs;
}

bl_reals *bl_receiver_metrics(bl_receiver *rx)
{
    return rx->metrics.llrs;
}

void bl_receiver_decode(bl_receiver *rx, int frames, int version, float *soft, uint8_t *decoded)
{
    assert(!rx->doubts);
    progress p = start(bl_first_portion(&rx->framing, frames), &NEVER_CANCELLED);
    p.nat = 1;
    p.version = version;
    p.soft = soft;
    combine(rx, &p);
    decode(rx, &p);
    bl_bits_to_bytes(rx->decoded, rx->framing.format->frame_bits, frames, decoded);
}
