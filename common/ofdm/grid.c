/* A row is one antenna's symbol, in the FFT's order. The pilots' rows come before the data's,
 * whatever their times. */
#include "ofdm/grid.h"

#include "ofdm/fft_tables.h"

#include <string.h>

struct bl_grid {
    const bl_kernels *kernels;
    bl_ofdm ofdm;
    bl_resource_map map;
    size_t antennas;
    size_t row; /* one more than the FFT's size, which spreads the rows over the cache */
    int antenna_offsets[BL_MAX_ANTENNAS];
    bl_fft_tables tables;
    bl_lanes *values;
};

bl_grid *bl_grid_create(bl_arena *arena, const bl_kernels *kernels, const bl_ofdm *ofdm,
                        const bl_resource_map *map, int antennas)
{
    const size_t size = (size_t)ofdm->size;
    bl_grid *g = BL_TAKE(arena, 1, bl_grid);
    if (!g)
        return NULL;
    *g = (bl_grid){.kernels = kernels,
                   .ofdm = *ofdm,
                   .map = *map,
                   .antennas = (size_t)antennas,
                   .row = size + 1};
    g->tables = bl_fft_tables_take(arena, ofdm);
    g->values = BL_TAKE(arena, bl_resource_map_length(map) * g->antennas * g->row, bl_lanes);
    if (arena->failed)
        return NULL;
    for (int a = 0; a < antennas; a++)
        g->antenna_offsets[a] = a * (int)g->row;
    return g;
}

bl_elements bl_grid_subcarrier(const bl_grid *grid, int subcarrier, bl_content content)
{
    const bl_elements all = {.first = grid->values + grid->tables.places[subcarrier],
                             .stride = grid->antennas * grid->row,
                             .antennas = grid->antenna_offsets};
    return bl_elements_from(all, content == BL_DATA ? grid->map.symbols[BL_PILOTS] : 0);
}

void bl_grid_to_samples(bl_grid *grid, int frames, float complex *samples)
{
    const bl_grid *g = grid;
    const size_t size = (size_t)g->ofdm.size;
    const size_t step = g->antennas * (size_t)frames; /* from one time sample to the next */
    bl_lanes *row = g->values;
    for (size_t symbol = 0; symbol < bl_resource_map_length(&g->map); symbol++) {
        const size_t time = bl_symbol_time(&g->map, symbol),
                     prefix = bl_ofdm_prefix_at(&g->ofdm, time);
        float complex *start = samples + bl_ofdm_samples(&g->ofdm, time) * step;
        for (size_t a = 0; a < g->antennas; a++, row += g->row) {
            for (size_t k = (size_t)g->ofdm.used; k < size; k++)
                row[g->tables.places[k]] = (bl_lanes){0};
            g->kernels->fft(g->tables.twiddles, g->ofdm.size, true, frames, row);
            g->kernels->pack(row, size, frames, step, start + prefix * step + a * (size_t)frames);
        }
        memcpy(start, start + size * step, prefix * step * sizeof *start);
    }
}

void bl_grid_from_samples(bl_grid *grid, const float complex *samples, int frames)
{
    const bl_grid *g = grid;
    const size_t size = (size_t)g->ofdm.size;
    const size_t step = g->antennas * (size_t)frames;
    bl_lanes *row = g->values;
    for (size_t symbol = 0; symbol < bl_resource_map_length(&g->map); symbol++) {
        const float complex *window =
            samples + bl_ofdm_window(&g->ofdm, bl_symbol_time(&g->map, symbol)) * step;
        for (size_t a = 0; a < g->antennas; a++, row += g->row) {
            g->kernels->unpack(window + a * (size_t)frames, size, frames, step, row);
            g->kernels->fft(g->tables.twiddles, g->ofdm.size, false, frames, row);
        }
    }
}
