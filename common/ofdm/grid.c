/* A row is one antenna's symbol. Its subcarriers are kept in bit-reversed order, which is what the
 * FFT kernel gives and takes, so nothing is ever sorted. The pilots' rows come before the data's,
 * whatever their times. */
#include "ofdm/grid.h"

#include <math.h>
#include <string.h>

struct bl_grid {
    const bl_kernels *kernels;
    bl_ofdm ofdm;
    bl_resource_map map;
    size_t antennas;
    size_t row; /* one more than the FFT's size, which spreads the rows over the cache */
    int antenna_offsets[BL_MAX_ANTENNAS];
    int *places; /* in a row: of the used subcarriers, and then of the others */
    float complex *twiddles;
    bl_lanes *values;
};

static int reverse_bits(int frequency, int size)
{
    int reversed = 0;
    for (int bit = 1; bit < size; bit *= 2)
        reversed = 2 * reversed + (((frequency + size) & bit) != 0);
    return reversed;
}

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
    g->places = BL_TAKE(arena, size, int);
    g->twiddles = BL_TAKE(arena, size / 2, float complex);
    g->values = BL_TAKE(arena, bl_resource_map_length(map) * g->antennas * g->row, bl_lanes);
    if (arena->failed)
        return NULL;
    for (int a = 0; a < antennas; a++)
        g->antenna_offsets[a] = a * (int)g->row;
    /* Counting on past the last used subcarrier goes round through the guard band. */
    for (int k = 0; k < ofdm->size; k++) {
        const bool is_centre = k == ofdm->size - 1 && ofdm->used < ofdm->size;
        g->places[k] = reverse_bits(is_centre ? 0 : bl_ofdm_frequency(ofdm, k), ofdm->size);
    }
    for (int i = 0; i < ofdm->size / 2; i++)
        g->twiddles[i] = (float complex)cexp(-2 * M_PI * I * i / ofdm->size);
    return g;
}

bl_elements bl_grid_subcarrier(const bl_grid *grid, int subcarrier, bl_content content)
{
    const bl_elements all = {.first = grid->values + grid->places[subcarrier],
                             .stride = grid->antennas * grid->row,
                             .antennas = grid->antenna_offsets};
    return bl_elements_from(all, content == BL_DATA ? grid->map.symbols[BL_PILOTS] : 0);
}

/* The sample at which a symbol's prefix starts. The symbols count in the order of the rows. */
static size_t start_of(const bl_grid *g, size_t symbol)
{
    const size_t pilots = g->map.symbols[BL_PILOTS];
    const bl_symbol_run run = symbol < pilots ? bl_resource_map_find(&g->map, BL_PILOTS, symbol)
                                              : bl_resource_map_find(&g->map, BL_DATA, symbol - pilots);
    return run.time * (size_t)(g->ofdm.prefix + g->ofdm.size);
}

void bl_grid_to_samples(bl_grid *grid, int frames, float complex *samples)
{
    const bl_grid *g = grid;
    const size_t size = (size_t)g->ofdm.size, prefix = (size_t)g->ofdm.prefix;
    const size_t step = g->antennas * (size_t)frames; /* from one time sample to the next */
    bl_lanes *row = g->values;
    for (size_t symbol = 0; symbol < bl_resource_map_length(&g->map); symbol++) {
        float complex *start = samples + start_of(g, symbol) * step;
        for (size_t a = 0; a < g->antennas; a++, row += g->row) {
            for (size_t k = (size_t)g->ofdm.used; k < size; k++)
                row[g->places[k]] = (bl_lanes){0};
            g->kernels->fft(g->twiddles, g->ofdm.size, true, frames, row);
            g->kernels->pack(row, size, frames, step, start + prefix * step + a * (size_t)frames);
        }
        memcpy(start, start + size * step, prefix * step * sizeof *start);
    }
}

void bl_grid_from_samples(bl_grid *grid, const float complex *samples, int frames)
{
    const bl_grid *g = grid;
    const size_t size = (size_t)g->ofdm.size, prefix = (size_t)g->ofdm.prefix;
    const size_t step = g->antennas * (size_t)frames;
    bl_lanes *row = g->values;
    for (size_t symbol = 0; symbol < bl_resource_map_length(&g->map); symbol++) {
        const float complex *window = samples + (start_of(g, symbol) + prefix) * step;
        for (size_t a = 0; a < g->antennas; a++, row += g->row) {
            g->kernels->unpack(window + a * (size_t)frames, size, frames, step, row);
            g->kernels->fft(g->twiddles, g->ofdm.size, false, frames, row);
        }
    }
}
