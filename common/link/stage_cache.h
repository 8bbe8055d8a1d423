/* A stage is made for one format, and a link that adapts has many. This keeps the stages of the
 * formats that were used last, and makes any other when it is asked for. */
#pragma once

#include "link/choices.h"

/* Makes a stage for the link's own format. Returns NULL if the arena is out of memory. */
typedef void *(*bl_stage_maker)(bl_arena *arena, const bl_kernels *kernels, const bl_link *link);

typedef struct {
    const bl_link *link; /* with the stage's format as its own */
    void *stage;         /* NULL if out of memory */
} bl_cached_stage;

typedef struct bl_stage_cache bl_stage_cache;

/* It copies the link, and makes the stage of the link's own format in the arena at once, which
 * shows whether that fits. Returns NULL if the arena is out of memory. */
bl_stage_cache *bl_stage_cache_create(bl_arena *arena, const bl_kernels *kernels,
                                      const bl_link *link, bl_stage_maker make);

/* The stage for a choice that the link offers. It is valid until the next call. */
bl_cached_stage bl_stage_cache_get(bl_stage_cache *cache, bl_choice choice);
