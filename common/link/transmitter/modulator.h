/* From coded bits to the antennas: map -> space-time code -> V Z */
#pragma once

#include "link/framing.h"

typedef struct bl_modulator bl_modulator;

/* Returns NULL if the arena is out of memory. */
bl_modulator *bl_modulator_create(bl_arena *arena, const bl_kernels *kernels,
                                  const bl_framing *framing);

/* Modulates up to a chunk of codewords, whose bit i is words[sources[i]], and precodes them with V,
 * which is Nt x streams. */
void bl_modulator_send(bl_modulator *modulator, const bl_lanes *precoder, const uint32_t *words,
                       const uint32_t *sources, size_t codewords, int frames, bl_elements out);
