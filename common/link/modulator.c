#include "link/modulator.h"

struct bl_modulator {
    const bl_kernels *kernels;
    const bl_link *link;
    bl_constellation constellation;
    bl_layout layout;
    bl_lanes *spreaders[BL_MAX_STREAMS][BL_MAX_SLOTS]; /* Phi G, by group and vector */
    bl_lanes *symbols, *cells;
};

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

bl_modulator *bl_modulator_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    bl_modulator *m = BL_TAKE(arena, 1, bl_modulator);
    if (!m)
        return NULL;
    m->kernels = kernels;
    m->link = link;
    bl_constellation_init(&m->constellation, link->modulation);
    bl_layout_init(&m->layout, &link->grouping, link->modulation);
    for (int g = 0; g < m->layout.group_count; g++)
        for (int v = 0; v < m->layout.groups[g].vectors; v++)
            m->spreaders[g][v] = make_spreader(arena, &m->layout.groups[g], v);
    const size_t slots = bl_link_chunk(link) * (size_t)m->layout.slots;
    m->symbols = BL_TAKE(arena, slots * (size_t)link->channel.tx_antennas, bl_lanes);
    m->cells = BL_TAKE(arena, slots * (size_t)m->layout.streams, bl_lanes);
    return arena->failed ? NULL : m;
}

bl_tx_channel bl_modulator_add_channel(const bl_modulator *modulator, bl_arena *arena)
{
    return (bl_tx_channel){BL_TAKE(arena, bl_link_sizes(modulator->link).precoder, bl_lanes)};
}

void bl_modulator_prepare(const bl_modulator *modulator, bl_tx_channel *channel,
                          const float complex *feedback, int frames, float complex *precoders)
{
    const bl_link *link = modulator->link;
    const int nt = link->channel.tx_antennas, streams = link->grouping.streams;
    const size_t entries = (size_t)nt * (size_t)streams;
    if (link->grouping.scheme == BL_OPEN_LOOP)
        for (size_t i = 0; i < (size_t)frames * entries; i++)
            precoders[i] = i % entries % (size_t)(nt + 1) == 0;
    else
        modulator->kernels->right_singular_vectors(feedback, link->channel.rx_antennas, nt, streams,
                                                   frames, precoders);
    bl_matrices_to_lanes(precoders, entries, frames, channel->precoder);
}

/* Symbols to the cells of Z. */
static void spread(bl_modulator *m, size_t codewords, int frames)
{
    const size_t stride = (size_t)m->layout.slots * (size_t)m->layout.streams;
    for (int g = 0; g < m->layout.group_count; g++) {
        const bl_group *group = &m->layout.groups[g];
        for (int v = 0; v < group->vectors; v++) {
            const bl_transform thread = {group->size,
                                         group->size,
                                         m->spreaders[g][v],
                                         group->symbols[v],
                                         group->cells[v],
                                         NULL,
                                         stride,
                                         stride};
            m->kernels->transform(&thread, m->symbols, codewords, frames, m->cells);
        }
    }
}

const bl_lanes *bl_modulator_send(bl_modulator *modulator, const bl_tx_channel *channel,
                                  const uint32_t *words, const uint32_t *sources, size_t codewords,
                                  int frames)
{
    bl_modulator *m = modulator;
    const int antennas = m->link->channel.tx_antennas, streams = m->layout.streams;
    const size_t slots = codewords * (size_t)m->layout.slots;
    const bl_transform beamform = {.rows = antennas,
                                   .columns = streams,
                                   .matrix = channel->precoder,
                                   .in_stride = (size_t)streams,
                                   .out_stride = (size_t)antennas};
    bl_lanes *on_antennas = m->symbols; /* free again once they are spread */
    m->kernels->map(&m->constellation.alphabet, words, sources, slots * (size_t)streams, frames,
                    m->symbols);
    spread(m, codewords, frames);
    m->kernels->transform(&beamform, m->cells, slots, frames, on_antennas);
    return on_antennas;
}
