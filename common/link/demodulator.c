#include "link/demodulator.h"

struct bl_demodulator {
    const bl_kernels *kernels;
    const bl_link *link;
    bl_constellation constellation;
    bl_layout layout;
    bl_detector *detectors[BL_MAX_STREAMS];
    bl_lanes *coupling, *cells;
};

bl_demodulator *bl_demodulator_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_link *link)
{
    bl_demodulator *d = BL_TAKE(arena, 1, bl_demodulator);
    if (!d)
        return NULL;
    const size_t streams = (size_t)link->grouping.streams, chunk = bl_link_chunk(link);
    const bl_frame_sizes sizes = bl_link_sizes(link);
    d->kernels = kernels;
    d->link = link;
    bl_constellation_init(&d->constellation, link->modulation);
    bl_link_receiver_layout(link, &d->layout);
    const bl_detector_spec spec = {.kernels = kernels,
                                   .constellation = &d->constellation,
                                   .layout = &d->layout,
                                   .detection = link->detection,
                                   .streams_interfere = bl_link_detects_jointly(link),
                                   .hard = bl_link_detects_hard(link),
                                   .codewords = chunk,
                                   .frame_codewords = sizes.codewords / sizes.subcarriers};
    for (int g = 0; g < d->layout.group_count; g++)
        d->detectors[g] = bl_detector_create(arena, &spec, &d->layout.groups[g]);
    d->coupling = BL_TAKE(arena, streams * streams, bl_lanes);
    d->cells = BL_TAKE(arena, chunk * (size_t)d->layout.slots * streams, bl_lanes);
    return arena->failed ? NULL : d;
}

bl_rx_channel bl_demodulator_add_channel(const bl_demodulator *demodulator, bl_arena *arena)
{
    const bl_demodulator *d = demodulator;
    const size_t entries = (size_t)d->link->channel.rx_antennas * (size_t)d->layout.streams;
    bl_rx_channel channel = {.combiner = BL_TAKE(arena, entries, bl_lanes)};
    for (int g = 0; g < d->layout.group_count; g++)
        channel.factors[g] = bl_detector_add_factors(d->detectors[g], arena);
    return channel;
}

/* With perfect feedback the equaliser is U^H and its gains are the singular values. Joint detection
 * keeps the interference for the detector: its combiner is Q^H, from H V = Q R. */
void bl_demodulator_prepare(bl_demodulator *demodulator, bl_rx_channel *channel,
                            const bl_lanes *effective, double noise, int frames)
{
    bl_demodulator *d = demodulator;
    const int antennas = d->link->channel.rx_antennas, streams = d->layout.streams;
    if (bl_link_detects_jointly(d->link)) {
        d->kernels->qr(effective, antennas, streams, frames, channel->combiner, d->coupling);
    } else {
        bl_reals gains[BL_MAX_STREAMS] = {0};
        d->kernels->equalize(effective, antennas, streams, noise, frames, channel->combiner, gains);
        for (int s = 0; s < streams; s++)
            d->coupling[s * streams + s].re = gains[s];
    }
    for (int g = 0; g < d->layout.group_count; g++)
        bl_detector_prepare(d->detectors[g], channel->factors[g], d->coupling, frames);
}

bool bl_demodulator_take(bl_demodulator *demodulator, const bl_rx_channel *channel,
                         bl_slots received, size_t codewords, size_t first_bit, int frames,
                         bl_metrics metrics, bl_effort *effort)
{
    bl_demodulator *d = demodulator;
    const int antennas = d->link->channel.rx_antennas, streams = d->layout.streams;
    const bl_transform combine = {.rows = streams,
                                  .columns = antennas,
                                  .matrix = channel->combiner,
                                  .from = received.antennas,
                                  .in_stride = received.stride,
                                  .out_stride = (size_t)streams};
    d->kernels->transform(&combine, received.first, codewords * (size_t)d->layout.slots, frames,
                          d->cells);
    for (int g = 0; g < d->layout.group_count; g++)
        if (!bl_detector_take(d->detectors[g], channel->factors[g], d->cells, codewords, first_bit,
                              frames, metrics, effort))
            return false;
    return true;
}

bool bl_demodulator_search(bl_demodulator *demodulator, const bl_rx_channel *channel, double noise,
                           int frames, bl_metrics metrics, bl_effort *effort)
{
    bool is_whole = true;
    for (int g = 0; is_whole && g < demodulator->layout.group_count; g++)
        is_whole = bl_detector_search(demodulator->detectors[g], channel->factors[g], noise, frames,
                                      metrics, effort);
    return is_whole;
}

bool bl_demodulator_refine(bl_demodulator *demodulator, const bl_rx_channel *channel,
                           const uint32_t *wanted, bl_metrics metrics, bl_effort *effort)
{
    bool is_whole = true;
    for (int g = 0; is_whole && g < demodulator->layout.group_count; g++)
        is_whole = bl_detector_refine(demodulator->detectors[g], channel->factors[g], wanted,
                                      metrics, effort);
    return is_whole;
}
