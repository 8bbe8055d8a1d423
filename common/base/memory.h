/* Whether a link fits in memory. An arena's pages cost nothing until they are used, so this can be
 * asked between making a link's stages and running them. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

/* Whether `ulimit -v` limits this process's address space. */
bool bl_addresses_are_limited(void);

/* Under `ulimit -v`, makes all threads allocate from one heap. Call it before starting any.
 * Otherwise the C library reserves 64 MB of addresses for each thread's own heap. Where that fails,
 * it tries again at every allocation, and each try briefly takes addresses that another thread may
 * need. */
void bl_memory_share_heap(void);

/* Returns how many arenas like this unused one fit in memory, counting it, up to `wanted`. It
 * allows for the machine, a container's limit and `ulimit -v`. If not even one fits, it returns 0,
 * and the error says how much the link needs. Further arenas must also have room for their
 * later_bytes; the first need not, since a run may never use them. */
int bl_memory_fits(const bl_arena *arena, int wanted, bl_error *error);
