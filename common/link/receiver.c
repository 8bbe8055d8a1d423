#include "link/receiver.h"

#include "base/error.h"
#include "fec/viterbi.h"
#include "link/source.h"

#include <math.h>
#include <string.h>

struct bl_receiver {
    const bl_kernels *kernels;
    bl_link link;
    bl_frame_sizes sizes;
    bl_constellation constellation;
    bl_layout layout;
    size_t chunk;
    bl_detector *detectors[BL_MAX_ANTENNAS];
    bl_viterbi *viterbi; /* NULL without a code */
    bl_lanes *effective, *combiner, *coupling, *on_antennas, *cells;
    bl_reals *llrs;
    uint32_t *decoded, *sent;
};

bl_receiver *bl_receiver_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    bl_receiver *rx = BL_TAKE(arena, 1, bl_receiver);
    const uint32_t *places = bl_link_places(link, arena);
    if (arena->failed)
        return NULL;
    const bool coded = !bl_code_is_none(&link->code);
    const size_t streams = (size_t)link->grouping.streams;
    rx->kernels = kernels;
    rx->link = *link;
    rx->sizes = bl_link_sizes(link);
    rx->chunk = bl_link_chunk(link);
    bl_constellation_init(&rx->constellation, link->modulation);
    bl_link_receiver_layout(link, &rx->layout);
    const bl_detector_spec spec = {.kernels = kernels,
                                   .constellation = &rx->constellation,
                                   .layout = &rx->layout,
                                   .detection = link->detection,
                                   .streams_interfere = bl_link_detects_jointly(link),
                                   .hard = !coded,
                                   .codewords = rx->chunk};
    for (int g = 0; g < rx->layout.group_count; g++)
        rx->detectors[g] = bl_detector_create(arena, &spec, &rx->layout.groups[g]);
    if (coded)
        rx->viterbi = bl_viterbi_create(arena, kernels, &link->code, link->frame_bits, places,
                                        rx->sizes.padded_bits);

    const size_t slots = rx->chunk * (size_t)rx->layout.slots;
    rx->effective = BL_TAKE(arena, rx->sizes.effective, bl_lanes);
    rx->combiner = BL_TAKE(arena, rx->sizes.effective, bl_lanes);
    rx->coupling = BL_TAKE(arena, streams * streams, bl_lanes);
    rx->on_antennas = BL_TAKE(arena, slots * (size_t)link->channel.rx_antennas, bl_lanes);
    rx->cells = BL_TAKE(arena, slots * streams, bl_lanes);
    rx->llrs = BL_TAKE(arena, rx->sizes.padded_bits + 1, bl_reals);
    rx->decoded = BL_TAKE(arena, link->frame_bits, uint32_t);
    rx->sent = BL_TAKE(arena, bl_source_room(link->frame_bits), uint32_t);
    return arena->failed ? NULL : rx;
}

/* With perfect feedback the equaliser is U^H and its gains are the singular values. Joint
 * detection keeps the interference for the detector: its combiner is Q^H, from H V = Q R. */
static void tune(bl_receiver *rx, const float complex *effective, double noise, int frames)
{
    const int antennas = rx->link.channel.rx_antennas, streams = rx->layout.streams;
    if (bl_link_detects_jointly(&rx->link)) {
        bl_matrices_to_lanes(effective, rx->sizes.effective, frames, rx->effective);
        rx->kernels->qr(rx->effective, antennas, streams, frames, rx->combiner, rx->coupling);
    } else {
        bl_reals gains[BL_MAX_ANTENNAS] = {0};
        rx->kernels->equalize(effective, antennas, streams, noise, frames, rx->combiner, gains);
        for (int s = 0; s < streams; s++)
            rx->coupling[s * streams + s].re = gains[s];
    }
    for (int g = 0; g < rx->layout.group_count; g++)
        bl_detector_prepare(rx->detectors[g], rx->coupling, frames);
}

static bool detect(bl_receiver *rx, const float complex *samples, int frames, bl_effort *effort)
{
    const size_t antennas = (size_t)rx->link.channel.rx_antennas,
                 streams = (size_t)rx->layout.streams;
    const bl_transform combine = {.rows = (int)streams,
                                  .columns = (int)antennas,
                                  .matrix = rx->combiner,
                                  .in_stride = antennas,
                                  .out_stride = streams};
    bl_reals *llrs = rx->llrs;
    for (size_t done = 0; done < rx->sizes.codewords; done += rx->chunk) {
        const size_t codewords = BL_MIN(rx->chunk, rx->sizes.codewords - done);
        const size_t slots = codewords * (size_t)rx->layout.slots;
        rx->kernels->unpack(samples, slots * antennas, frames, rx->on_antennas);
        rx->kernels->transform(&combine, rx->on_antennas, slots, frames, rx->cells);
        for (int g = 0; g < rx->layout.group_count; g++)
            if (!bl_detector_metrics(rx->detectors[g], rx->cells, codewords, frames, llrs, effort))
                return false;
        samples += slots * antennas * (size_t)frames;
        llrs += slots * streams * (size_t)rx->constellation.alphabet.bits;
    }
    return true;
}

static void decide(bl_receiver *rx, double noise, int frames)
{
    const double nat = rx->link.detection.metric == BL_L1 ? sqrt(noise) : noise;
    if (rx->viterbi)
        bl_viterbi_decode(rx->viterbi, rx->llrs, nat, frames, rx->decoded);
    else
        rx->kernels->signs(rx->llrs, rx->link.frame_bits, rx->decoded);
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
        tune(rx, effective + done * rx->sizes.effective, noise, block.frames);
        if (!detect(rx, samples + done * rx->sizes.received, block.frames, &effort))
            return false;
        decide(rx, noise, block.frames);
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
