/* A row is one antenna's symbol, and the pilots' rows come before the data's. The FFT needs whole
 * rows in its lanes, so a few rows at a time are transposed on their way to it or from it. */
#include "ofdm/wide_grid.h"

#include "base/error.h"
#include "ofdm/fft_tables.h"

#include <string.h>

/* The rows that are transformed together. That fills the widest vector, and 4096 subcarriers of
 * them still fit a second-level cache. */
enum { ROWS = 16, CACHE_LINE = 64 };

struct bl_wide_grid {
    const bl_kernels *kernels;
    bl_ofdm ofdm;
    bl_resource_map map;
    size_t antennas, rows, tiles;
    size_t
        stride; /* from one tile to the next; it is odd, which spreads the tiles over the cache */
    bl_fft_tables tables;
    bl_lanes *values;   /* [tile][row] */
    bl_lanes *spectrum; /* of the rows in hand, one in each lane */
};

bl_wide_grid *bl_wide_grid_create(bl_arena *arena, const bl_kernels *kernels, const bl_ofdm *ofdm,
                                  const bl_resource_map *map, int antennas)
{
    bl_wide_grid *g = BL_TAKE(arena, 1, bl_wide_grid);
    if (!g)
        return NULL;
    *g = (bl_wide_grid){.kernels = kernels,
                        .ofdm = *ofdm,
                        .map = *map,
                        .antennas = (size_t)antennas,
                        .rows = bl_resource_map_length(map) * (size_t)antennas,
                        .tiles = ((size_t)ofdm->used + BL_LANES - 1) / BL_LANES,
                        .tables = bl_fft_tables_take(arena, ofdm)};
    g->stride = g->rows | 1;
    g->values = BL_TAKE(arena, g->tiles * g->stride, bl_lanes);
    g->spectrum = BL_TAKE(arena, (size_t)ofdm->size, bl_lanes);
    return arena->failed ? NULL : g;
}

bl_elements bl_wide_grid_tile(const bl_wide_grid *grid, size_t tile, bl_content content)
{
    const bl_elements all = {.first = grid->values + tile * grid->stride, .stride = grid->antennas};
    return bl_elements_from(all, content == BL_DATA ? grid->map.symbols[BL_PILOTS] : 0);
}

/* Where the rows from `first` on start among the samples, without any extra prefix. */
static bl_lane_strides starts_of(const bl_wide_grid *g, size_t first, size_t step)
{
    bl_lane_strides where = {.lanes = (int)BL_MIN(ROWS, g->rows - first),
                             .step = g->antennas * step};
    for (size_t lane = 0; lane < (size_t)where.lanes; lane++) {
        const size_t symbol = (first + lane) / g->antennas, antenna = (first + lane) % g->antennas;
        const size_t window = bl_ofdm_window(&g->ofdm, bl_symbol_time(&g->map, symbol));
        where.starts[lane] = (window - (size_t)g->ofdm.prefix) * where.step + antenna * step;
    }
    return where;
}

static int subcarriers_in(const bl_wide_grid *g, size_t tile)
{
    return BL_MIN(BL_LANES, g->ofdm.used - (int)tile * BL_LANES);
}

/* A tile's places in the spectrum are far apart, and so are the tiles, so the processor cannot
 * guess what comes next. */
static void prefetch_tile(const bl_wide_grid *g, size_t tile, size_t first, int rows)
{
    if (tile >= g->tiles)
        return;
    const char *values = (const char *)(g->values + tile * g->stride + first);
    for (size_t byte = 0; byte < (size_t)rows * sizeof(bl_lanes); byte += CACHE_LINE)
        __builtin_prefetch(values + byte, 0, 2);
    for (int k = 0; k < subcarriers_in(g, tile); k++) {
        const bl_lanes *bin = g->spectrum + g->tables.places[tile * BL_LANES + (size_t)k];
        __builtin_prefetch(&bin->re, 0, 2);
        __builtin_prefetch(&bin->im, 0, 2);
    }
}

static void write_extra_prefixes(const bl_wide_grid *g, size_t step, float complex *samples)
{
    const size_t count = (size_t)g->ofdm.extra_prefix * g->antennas,
                 later = (size_t)g->ofdm.size * g->antennas * step;
    for (size_t time = 0; time < bl_resource_map_length(&g->map);
         time += (size_t)g->ofdm.extra_period) {
        float complex *start = samples + bl_ofdm_samples(&g->ofdm, time) * g->antennas * step;
        for (size_t i = 0; i < count; i++)
            start[i * step] = start[i * step + later];
    }
}

void bl_wide_grid_to_samples(bl_wide_grid *grid, size_t step, float complex *samples)
{
    const bl_wide_grid *g = grid;
    const size_t size = (size_t)g->ofdm.size, prefix = (size_t)g->ofdm.prefix;
    for (size_t first = 0; first < g->rows; first += ROWS) {
        const bl_lane_strides where = starts_of(g, first, step);
        for (size_t tile = 0; tile < g->tiles; tile++) {
            const bl_transposition how = {.rows = where.lanes,
                                          .columns = subcarriers_in(g, tile),
                                          .to = g->tables.places + tile * BL_LANES};
            prefetch_tile(g, tile + 1, first, where.lanes);
            g->kernels->transpose(&how, g->values + tile * g->stride + first, g->spectrum);
        }
        for (size_t k = (size_t)g->ofdm.used; k < size; k++) {
            bl_lanes *unused = &g->spectrum[g->tables.places[k]];
            memset(unused->re.lane, 0, ROWS * sizeof(float));
            memset(unused->im.lane, 0, ROWS * sizeof(float));
        }
        g->kernels->fft(g->tables.twiddles, g->ofdm.size, true, where.lanes, g->spectrum);
        g->kernels->scatter(&where, g->spectrum + size - prefix, prefix, samples);
        g->kernels->scatter(&where, g->spectrum, size, samples + prefix * where.step);
    }
    if (g->ofdm.extra_period)
        write_extra_prefixes(g, step, samples);
}

void bl_wide_grid_from_samples(bl_wide_grid *grid, const float complex *samples, size_t step)
{
    const bl_wide_grid *g = grid;
    for (size_t first = 0; first < g->rows; first += ROWS) {
        const bl_lane_strides where = starts_of(g, first, step);
        g->kernels->gather(&where, samples + (size_t)g->ofdm.prefix * where.step,
                           (size_t)g->ofdm.size, g->spectrum);
        g->kernels->fft(g->tables.twiddles, g->ofdm.size, false, where.lanes, g->spectrum);
        for (size_t tile = 0; tile < g->tiles; tile++) {
            const bl_transposition how = {.rows = subcarriers_in(g, tile),
                                          .columns = where.lanes,
                                          .from = g->tables.places + tile * BL_LANES};
            prefetch_tile(g, tile + 1, first, where.lanes);
            g->kernels->transpose(&how, g->spectrum, g->values + tile * g->stride + first);
        }
    }
}
