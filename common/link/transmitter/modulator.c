#include "link/transmitter/modulator.h"

#include "mimo/alamouti.h"

struct bl_modulator {
    const bl_kernels *kernels;
    int antennas;
    bool is_alamouti;
    size_t codeword_uses;
    bl_constellation constellations[BL_MAX_STREAMS]; /* by stream */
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
    m->is_alamouti = framing->format->grouping.scheme == BL_ALAMOUTI;
    m->codeword_uses = framing->codeword_uses;
    m->antennas = framing->link->channel.tx_antennas;
    for (int s = 0; s < framing->format->grouping.streams; s++)
        bl_constellation_init(&m->constellations[s], framing->format->grouping.modulations[s]);
    bl_layout_init(&m->layout, &framing->format->grouping);
    for (int g = 0; g < m->layout.group_count; g++)
        for (int v = 0; v < m->layout.groups[g].vectors; v++)
            m->spreaders[g][v] = make_spreader(arena, &m->layout.groups[g], v);
    const size_t uses = framing->chunk * m->codeword_uses;
    m->symbols = BL_TAKE(arena, uses * (size_t)m->layout.streams, bl_lanes);
    m->cells = BL_TAKE(arena, uses * (size_t)m->layout.streams, bl_lanes);
    return arena->failed ? NULL : m;
}

/* Bits to symbols. */
static void map(bl_modulator *m, const uint32_t *words, const uint32_t *sources, size_t codewords,
                int frames)
{
    for (int s = 0; s < m->layout.streams; s++) {
        const bl_mapping stream = {.alphabet = &m->constellations[s].alphabet,
                                   .source_stride = (size_t)m->layout.use_bits,
                                   .out_stride = (size_t)m->layout.streams};
        m->kernels->map(&stream, words, sources + m->layout.first_bits[s],
                        codewords * (size_t)m->layout.uses, frames, m->symbols + s);
    }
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
    const size_t uses = codewords * m->codeword_uses;
    const bl_transform beamform = {.rows = m->antennas,
                                   .columns = streams,
                                   .matrix = precoder,
                                   .to = out.antennas,
                                   .in_stride = (size_t)streams,
                                   .out_stride = out.stride};
    map(m, words, sources, codewords, frames);
    if (m->is_alamouti)
        bl_alamouti_encode(m->symbols, codewords, m->cells);
    else
        spread(m, codewords, frames);
    m->kernels->transform(&beamform, m->cells, uses, frames, out.first);
}
