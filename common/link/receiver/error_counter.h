/* Counts bit errors. This is the only part of the receiver that knows what was sent. */
#pragma once

#include "link/framing.h"
#include "link/transmission.h"

typedef struct bl_error_counter bl_error_counter;

/* The framing must outlive it. Returns NULL if the arena is out of memory. */
bl_error_counter *bl_error_counter_create(bl_arena *arena, const bl_kernels *kernels,
                                          const bl_framing *framing);

/* Compares the sliced bits that were decoded of a block's portion with its payloads' random bits,
 * and writes the errors of each of the portion's frames. */
void bl_error_counter_count(bl_error_counter *counter, const bl_transmission *block,
                            bl_portion portion, const uint32_t *decoded, uint32_t *errors);
