/* From coded bits to the samples of the antennas: map -> space-time code -> V Z */
#pragma once

#include "link/link.h"

/* What the transmitter knows of one flat channel, for a block of frames. A frame has one of these
 * for each subcarrier. */
typedef struct {
    bl_lanes *precoder; /* V: Nt x streams */
} bl_tx_channel;

/* It holds what all channels share. The link must outlive it. NULL if out of memory. */
typedef struct bl_modulator bl_modulator;
bl_modulator *bl_modulator_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

/* The arena says whether it could. */
bl_tx_channel bl_modulator_add_channel(const bl_modulator *modulator, bl_arena *arena);

/* Chooses V from the fed-back H and N0, as well as the link's feedback can give it. */
void bl_modulator_prepare(const bl_modulator *modulator, bl_tx_channel *channel,
                          const bl_lanes *feedback, double noise, int frames);

/* Up to bl_link_chunk codewords, whose bit i is words[sources[i]]. */
void bl_modulator_send(bl_modulator *modulator, const bl_tx_channel *channel, const uint32_t *words,
                       const uint32_t *sources, size_t codewords, int frames, bl_slots out);
