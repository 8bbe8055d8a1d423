#include "link/receiver/demodulator.h"

#include "link/reception.h"
#include "mimo/alamouti.h"

struct bl_demodulator {
    const bl_kernels *kernels;
    int antennas;
    bool is_joint, is_alamouti;
    bl_constellation constellations[BL_MAX_STREAMS]; /* by group */
    bl_layout layout;
    bl_detector *detectors[BL_MAX_STREAMS]; /* by group */
    bl_lanes *coupling;                     /* streams x streams: the channel after the combiner */
    bl_lanes *cells;                        /* of a chunk, after the combiner */
};

bl_demodulator *bl_demodulator_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_framing *framing)
{
    const bl_link *link = framing->link;
    const bl_format *format = framing->format;
    const size_t streams = (size_t)format->grouping.streams;
    bl_demodulator *d = BL_TAKE(arena, 1, bl_demodulator);
    if (!d)
        return NULL;
    d->kernels = kernels;
    d->antennas = link->channel.rx_antennas;
    d->is_alamouti = format->grouping.scheme == BL_ALAMOUTI;
    d->is_joint = bl_detects_jointly(link, format);
    bl_receiver_layout(link, format, &d->layout);
    for (int g = 0; g < d->layout.group_count; g++) {
        bl_constellation_init(&d->constellations[g], d->layout.groups[g].modulation);
        const bl_detector_spec spec = {.kernels = kernels,
                                       .constellation = &d->constellations[g],
                                       .layout = &d->layout,
                                       .group = &d->layout.groups[g],
                                       .detection = bl_detection_for(link, format),
                                       .streams_interfere = d->is_joint,
                                       .chunk = framing->chunk,
                                       .channel_codewords = framing->segment_codewords};
        d->detectors[g] = bl_detector_create(arena, &spec);
    }
    d->coupling = BL_TAKE(arena, streams * streams, bl_lanes);
    d->cells = BL_TAKE(arena, framing->chunk * framing->codeword_uses * streams, bl_lanes);
    return arena->failed ? NULL : d;
}

bl_rx_channel bl_demodulator_add_channel(const bl_demodulator *demodulator, bl_arena *arena)
{
    const bl_demodulator *d = demodulator;
    const size_t entries = (size_t)d->antennas * (size_t)d->layout.streams;
    bl_rx_channel channel = {.combiner = BL_TAKE(arena, entries, bl_lanes)};
    for (int g = 0; g < d->layout.group_count; g++)
        channel.groups[g] = bl_detector_add_channel(d->detectors[g], arena);
    return channel;
}

/* With perfect feedback the equaliser is U^H and its gains are the singular values. Joint detection
 * keeps the interference for the detector: its combiner is Q^H, from H V = Q R. */
void bl_demodulator_prepare(bl_demodulator *demodulator, bl_rx_channel *channel,
                            const bl_lanes *effective, double noise, int frames)
{
    bl_demodulator *d = demodulator;
    const int streams = d->layout.streams;
    if (d->is_joint) {
        d->kernels->qr(effective, d->antennas, streams, frames, channel->combiner, d->coupling);
    } else if (d->is_alamouti) {
        bl_alamouti_filter(effective, d->antennas, channel->combiner, &d->coupling[0].re);
        d->coupling[streams + 1] = d->coupling[0];
    } else {
        bl_reals gains[BL_MAX_STREAMS] = {0};
        d->kernels->equalize(effective, d->antennas, streams, noise, frames, channel->combiner,
                             gains);
        for (int s = 0; s < streams; s++)
            d->coupling[s * streams + s].re = gains[s];
    }
    for (int g = 0; g < d->layout.group_count; g++)
        bl_detector_prepare(d->detectors[g], channel->groups[g], d->coupling, noise, frames);
}

bool bl_demodulator_take(bl_demodulator *demodulator, const bl_rx_channel *channel,
                         bl_elements received, const bl_chunk *chunk, int frames,
                         bl_metrics metrics, bl_effort *effort)
{
    bl_demodulator *d = demodulator;
    const bl_transform combine = {.rows = d->layout.streams,
                                  .columns = d->antennas,
                                  .matrix = channel->combiner,
                                  .from = received.antennas,
                                  .in_stride = received.stride,
                                  .out_stride = (size_t)d->layout.streams};
    const bl_codewords codewords = {.cells = d->cells,
                                    .count = chunk->codewords,
                                    .first_place = chunk->first_row,
                                    .frames = frames};
    d->kernels->transform(&combine, received.first, chunk->symbols.count, frames, d->cells);
    if (d->is_alamouti)
        bl_alamouti_combine(d->cells, chunk->codewords);
    for (int g = 0; g < d->layout.group_count; g++)
        if (!bl_detector_take(d->detectors[g], channel->groups[g], &codewords, metrics, effort))
            return false;
    return true;
}

bool bl_demodulator_finish(bl_demodulator *demodulator, const bl_rx_channel *channel,
                           bl_metrics metrics, bl_effort *effort)
{
    for (int g = 0; g < demodulator->layout.group_count; g++)
        if (!bl_detector_finish(demodulator->detectors[g], channel->groups[g], metrics, effort))
            return false;
    return true;
}

bool bl_demodulator_refine(bl_demodulator *demodulator, const bl_rx_channel *channel,
                           const uint32_t *wanted, bl_metrics metrics, bl_effort *effort)
{
    for (int g = 0; g < demodulator->layout.group_count; g++)
        if (!bl_detector_refine(demodulator->detectors[g], channel->groups[g], wanted, metrics,
                                effort))
            return false;
    return true;
}
