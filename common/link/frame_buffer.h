/* A portion of frames as the transmitter and the receiver see it: pilots and data in each tile.
 * It hides the difference between OFDM, which needs the whole grid, and the flat link, whose
 * symbols are samples already and pass through a small buffer that stays in the cache. */
#pragma once

#include "link/framing.h"

typedef struct bl_frame_buffer bl_frame_buffer;

/* Makes a buffer for the antennas of one side. Returns NULL if the arena is out of memory. */
bl_frame_buffer *bl_frame_buffer_create(bl_arena *arena, const bl_kernels *kernels,
                                        const bl_framing *framing, int antennas);

/* Starts to read a portion from its block's samples. They must stay as they are until the last
 * read. */
void bl_frame_buffer_receive(bl_frame_buffer *buffer, const float complex *samples,
                             bl_portion portion);

/* Returns received symbols, which are valid until the next read. */
bl_elements bl_frame_buffer_read(bl_frame_buffer *buffer, bl_symbols symbols);

/* Starts to write a portion, whose block's samples are this array. */
void bl_frame_buffer_begin(bl_frame_buffer *buffer, float complex *samples, bl_portion portion);

/* Returns where to put these symbols. Commit them before asking for room again. */
bl_elements bl_frame_buffer_room(const bl_frame_buffer *buffer, bl_symbols symbols);

/* Takes the symbols that have been put in the room. */
void bl_frame_buffer_commit(bl_frame_buffer *buffer, bl_symbols symbols);

/* Completes the portion's samples, once all its symbols have been committed. */
void bl_frame_buffer_end(bl_frame_buffer *buffer);
