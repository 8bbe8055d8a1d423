#include "link/transmitter/modulator.h"

struct bl_modulator {
    const bl_kernels *kernels;
    int antennas;
    bl_constellation constellation;
    bl_layout layout;
    bl_lanes *spreaders[BL_MAX_STREAMS][BL_MAX_USES]; /* Phi G, by group and vector */
    bl_lanes *symbols, *cells;
};

static bl_lanes *make_spreader(bl_arena *arena, const bl_group *group, int v)
{
    const int entries = group->size * group->size;
    bl_lanes *spreader = BL_TAKE(arena, (size_t)entries, bl_lanes);
    if (!spreader)
        return NULL;
    for (int i = 0; i < entries; i++)
        bl_lanes_fill(&spreader[i],
                      (float complex)(group->phases[v][i / group->size] * group->generator[i]));
    return spreader;
}

bl_modulator *bl_modulator_create(bl_arena *arena, const bl_kernels *kernels,
                                  const bl_framing *framing)
{
    bl_modulator *m = BL_TAKE(arena, 1, bl_modulator);
    if (!m)
        return NULL;
    m->kernels = kernels;
    m->antennas = framing->link->channel.tx_antennas;
    bl_constellation_init(&m->constellation, framing->format->modulation);
    bl_layout_init(&m->layout, &framing->format->grouping, framing->format->modulation);
    for (int g = 0; g < m->layout.group_count; g++)
        for (int v = 0; v < m->layout.groups[g].vectors; v++)
            m->spreaders[g][v] = make_spreader(arena, &m->layout.groups[g], v);
    const size_t uses = framing->chunk * (size_t)m->layout.uses;
    m->symbols = BL_TAKE(arena, uses * (size_t)m->layout.streams, bl_lanes);
    m->cells = BL_TAKE(arena, uses * (size_t)m->layout.streams, bl_lanes);
    return arena->failed ? NULL : m;
}

/* Symbols to the cells of Z. */
static void spread(bl_modulator *m, size_t codewords, int frames)
{
    const size_t stride = (size_t)m->layout.uses * (size_t)m->layout.streams;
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

void bl_modulator_send(bl_modulator *modulator, const bl_lanes *precoder, const uint32_t *words,
                       const uint32_t *sources, size_t codewords, int frames, bl_elements out)
{
    bl_modulator *m = modulator;
    const int streams = m->layout.streams;
    const size_t uses = codewords * (size_t)m->layout.uses;
    const bl_transform beamform = {.rows = m->antennas,
                                   .columns = streams,
                                   .matrix = precoder,
                                   .to = out.antennas,
                                   .in_stride = (size_t)streams,
                                   .out_stride = out.stride};
    m->kernels->map(&m->constellation.alphabet, words, sources, uses * (size_t)streams, frames,
                    m->symbols);
    spread(m, codewords, frames);
    m->kernels->transform(&beamform, m->cells, uses, frames, out.first);
}
