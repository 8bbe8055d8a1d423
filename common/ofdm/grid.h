/* The subcarriers of a block of frames, by symbol and antenna, and the way to and from time
 * samples. The transforms are unitary. */
#pragma once

#include "base/arena.h"
#include "kernels/kernels.h"
#include "ofdm/numerology.h"

/* Where the samples of one flat channel are: antenna a of slot t is first[t * stride +
 * antennas[a]]. With no `antennas` they lie side by side. */
typedef struct {
    bl_lanes *first;
    size_t stride;
    const int *antennas;
} bl_slots;

static inline bl_slots bl_slots_from(bl_slots slots, size_t slot)
{
    return (bl_slots){.first = slots.first + slot * slots.stride,
                      .stride = slots.stride,
                      .antennas = slots.antennas};
}

typedef struct bl_resource_grid bl_resource_grid;

/* NULL if out of memory. */
bl_resource_grid *bl_grid_create(bl_arena *arena, const bl_kernels *kernels, const bl_ofdm *ofdm,
                                 size_t symbols, int antennas);

/* A used subcarrier, with a slot for each symbol. */
bl_slots bl_grid_subcarrier(const bl_resource_grid *grid, int subcarrier);

/* Writes each symbol after its cyclic prefix, as [sample][antenna][frame]. Spoils the grid. */
void bl_grid_to_samples(bl_resource_grid *grid, int frames, float complex *samples);

/* Drops each prefix, and transforms the rest. */
void bl_grid_from_samples(bl_resource_grid *grid, const float complex *samples, int frames);
