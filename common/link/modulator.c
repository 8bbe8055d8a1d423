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
    for (int i = 0; spreader && i < entries; i++)
        bl_lanes_fill(&spreader[i],
                      (float complex)(group->phases[v][i / group->size] * group->generator[i]));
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
    m->symbols = BL_TAKE(arena, slots * (size_t)m->layout.streams, bl_lanes);
    m->cells = BL_TAKE(arena, slots * (size_t)m->layout.streams, bl_lanes);
    return arena->failed ? NULL : m;
}

bl_tx_channel bl_modulator_add_channel(const bl_modulator *modulator, bl_arena *arena)
{
    const size_t antennas = (size_t)modulator->link->channel.tx_antennas;
    return (bl_tx_channel){
        .precoder = BL_TAKE(arena, antennas * (size_t)modulator->layout.streams, bl_lanes)};
}

static void round_angles(const bl_link *link, int frames, bl_lanes *precoder)
{
    const int nt = link->channel.tx_antennas, streams = link->grouping.streams;
    double complex v[BL_MAX_ANTENNAS * BL_MAX_STREAMS];
    for (int lane = 0; lane < frames; lane++) {
        for (int i = 0; i < nt * streams; i++)
            v[i] = bl_lanes_get(&precoder[i], lane);
        bl_givens_round(v, nt, streams, link->feedback.psi_bits, link->feedback.phi_bits);
        for (int i = 0; i < nt * streams; i++)
            bl_lanes_set(&precoder[i], lane, (float complex)v[i]);
    }
}

void bl_modulator_prepare(const bl_modulator *modulator, bl_tx_channel *channel,
                          const bl_lanes *feedback, double noise, int frames)
{
    const bl_link *link = modulator->link;
    const int nt = link->channel.tx_antennas, nr = link->channel.rx_antennas,
              streams = link->grouping.streams;
    if (link->grouping.scheme == BL_OPEN_LOOP)
        for (int i = 0; i < nt * streams; i++)
            bl_lanes_fill(&channel->precoder[i], i % (nt + 1) == 0);
    else if (link->feedback.codebook)
        bl_codebook_choose(modulator->kernels, feedback, nr, nt, streams, noise, frames,
                           channel->precoder);
    else
        modulator->kernels->right_singular_vectors(feedback, nr, nt, streams, frames,
                                                   channel->precoder);
    if (link->feedback.psi_bits)
        round_angles(link, frames, channel->precoder);
}

/* Symbols to the cells of Z. */
static void spread(bl_modulator *m, size_t codewords, int frames)
{
    const size_t stride = (size_t)m->layout.slots * (size_t)m->layout.streams;
    for (int g = 0; g < m->layout.group_count; g++) {
        const bl_group *group = &m->layout.groups[g];
        for (int v = 0; v < group->vectors; v++) {
            const bl_transform thread = {.rows = group->size,
                                         .columns = group->size,
                                         .matrix = m->spreaders[g][v],
                                         .from = group->symbols[v],
                                         .to = group->cells[v],
                                         .phases = NULL,
                                         .in_stride = stride,
                                         .out_stride = stride};
            m->kernels->transform(&thread, m->symbols, codewords, frames, m->cells);
        }
    }
}

void bl_modulator_send(bl_modulator *modulator, const bl_tx_channel *channel, const uint32_t *words,
                       const uint32_t *sources, size_t codewords, int frames, bl_slots out)
{
    bl_modulator *m = modulator;
    const int antennas = m->link->channel.tx_antennas, streams = m->layout.streams;
    const size_t slots = codewords * (size_t)m->layout.slots;
    const bl_transform beamform = {.rows = antennas,
                                   .columns = streams,
                                   .matrix = channel->precoder,
                                   .to = out.antennas,
                                   .in_stride = (size_t)streams,
                                   .out_stride = out.stride};
    m->kernels->map(&m->constellation.alphabet, words, sources, slots * (size_t)streams, frames,
                    m->symbols);
    spread(m, codewords, frames);
    m->kernels->transform(&beamform, m->cells, slots, frames, out.first);
}
