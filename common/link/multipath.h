/* The channel stage of an OFDM link, for a block of frames. See medium.h. */
#pragma once

#include "link/medium.h"

typedef struct bl_multipath_medium bl_multipath_medium;

/* The link must outlive it. NULL if out of memory. */
bl_multipath_medium *bl_multipath_create(bl_arena *arena, const bl_kernels *kernels,
                                         const bl_link *link);

/* Writes the response on each used subcarrier, and what is fed back of it. */
void bl_multipath_draw(bl_multipath_medium *medium, bl_fading_source source, bl_batch block,
                       const bl_signals *signals);

void bl_multipath_carry(bl_multipath_medium *medium, bl_fading_source source, bl_batch block,
                        const bl_signals *signals);
