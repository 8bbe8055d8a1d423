/* The resource grid: the subcarriers of a block of frames, by symbol and antenna, and the way to
 * and from time samples. The transforms are unitary. */
#pragma once

#include "base/arena.h"
#include "kernels/kernels.h"
#include "ofdm/numerology.h"
#include "ofdm/resource_map.h"

/* Successive uses of one flat channel. Antenna a of use t is first[t * stride + antennas[a]]. If
 * `antennas` is NULL, they lie side by side. */
typedef struct {
    bl_lanes *first;
    size_t stride;
    const int *antennas;
} bl_elements;

/* The same elements, without the first `uses` of them. */
static inline bl_elements bl_elements_from(bl_elements elements, size_t uses)
{
    elements.first += uses * elements.stride;
    return elements;
}

/* One antenna's value in one use of the channel. */
static inline bl_lanes *bl_element(bl_elements elements, size_t use, int antenna)
{
    const int offset = elements.antennas ? elements.antennas[antenna] : antenna;
    return elements.first + use * elements.stride + offset;
}

typedef struct bl_grid bl_grid;

/* Makes a grid for frames with this map, which it copies. Returns NULL if the arena is out of
 * memory. */
bl_grid *bl_grid_create(bl_arena *arena, const bl_kernels *kernels, const bl_ofdm *ofdm,
                        const bl_resource_map *map, int antennas);

/* The pilots or the data of one used subcarrier, with one use of the channel for each symbol. */
bl_elements bl_grid_subcarrier(const bl_grid *grid, int subcarrier, bl_content content);

/* Writes each symbol at its time and after its cyclic prefix, as [sample][antenna][frame]. This
 * spoils the grid's values. */
void bl_grid_to_samples(bl_grid *grid, int frames, float complex *samples);

/* Fills the grid from samples that are laid out as [sample][antenna][frame]. It drops each prefix,
 * and transforms the rest. */
void bl_grid_from_samples(bl_grid *grid, const float complex *samples, int frames);
