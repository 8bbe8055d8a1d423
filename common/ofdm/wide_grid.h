/* The resource grid of one wide frame, with BL_LANES neighbouring subcarriers in the lanes. Its
 * transforms give the same numbers as those of ofdm/grid.h. */
#pragma once

#include "ofdm/grid.h"

typedef struct bl_wide_grid bl_wide_grid;

/* Makes a grid for frames with this map, which it copies. Returns NULL if the arena is out of
 * memory. */
bl_wide_grid *bl_wide_grid_create(bl_arena *arena, const bl_kernels *kernels, const bl_ofdm *ofdm,
                                  const bl_resource_map *map, int antennas);

/* The pilots or the data of the used subcarriers from BL_LANES * tile on. */
bl_elements bl_wide_grid_tile(const bl_wide_grid *grid, size_t tile, bl_content content);

/* Writes each symbol at its time and after its cyclic prefix. Antenna a of sample n goes to
 * samples[(n * antennas + a) * step]. */
void bl_wide_grid_to_samples(bl_wide_grid *grid, size_t step, float complex *samples);

/* Fills the grid from samples that lie as bl_wide_grid_to_samples writes them. */
void bl_wide_grid_from_samples(bl_wide_grid *grid, const float complex *samples, size_t step);
