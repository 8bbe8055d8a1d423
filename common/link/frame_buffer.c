#include "link/frame_buffer.h"

#include "base/error.h"
#include "ofdm/wide_grid.h"

#include <assert.h>

struct bl_frame_buffer {
    const bl_kernels *kernels;
    bl_resource_map map;
    size_t antennas;
    bl_wide_grid *wide_grid; /* for wide frames */
    bl_grid *grid;           /* for other frames with OFDM */
    bl_lanes *chunk;         /* for the flat link */
    size_t chunk_symbols;

    /* The portion in hand, from its first sample on. */
    int frames; /* in its block */
    const float complex *received;
    float complex *sent;
};

bl_frame_buffer *bl_frame_buffer_create(bl_arena *arena, const bl_kernels *kernels,
                                        const bl_framing *framing, int antennas)
{
    bl_frame_buffer *b = BL_TAKE(arena, 1, bl_frame_buffer);
    if (!b)
        return NULL;
    *b = (bl_frame_buffer){.kernels = kernels, .map = framing->map, .antennas = (size_t)antennas};
    b->chunk_symbols = BL_MAX(framing->chunk * framing->codeword_uses, b->map.symbols[BL_PILOTS]);
    if (framing->is_wide)
        b->wide_grid = bl_wide_grid_create(arena, kernels, &framing->link->ofdm, &b->map, antennas);
    else if (framing->link->ofdm.size)
        b->grid = bl_grid_create(arena, kernels, &framing->link->ofdm, &b->map, antennas);
    else
        b->chunk = BL_TAKE(arena, b->chunk_symbols * b->antennas, bl_lanes);
    return arena->failed ? NULL : b;
}

bl_elements bl_frame_buffer_room(const bl_frame_buffer *buffer, bl_symbols symbols)
{
    assert(symbols.first + symbols.count <= buffer->map.symbols[symbols.content]);
    if (buffer->wide_grid)
        return bl_elements_from(bl_wide_grid_tile(buffer->wide_grid, symbols.tile, symbols.content),
                                symbols.first);
    if (buffer->grid)
        return bl_elements_from(
            bl_grid_subcarrier(buffer->grid, (int)symbols.tile, symbols.content), symbols.first);
    assert(symbols.count <= buffer->chunk_symbols);
    return (bl_elements){.first = buffer->chunk, .stride = buffer->antennas};
}

/* Copies the flat link's symbols between the chunk and their times, one unbroken run after another.
 */
static void copy_runs(bl_frame_buffer *b, bl_symbols symbols, bool is_sending)
{
    const size_t frames = (size_t)b->frames;
    for (size_t done = 0; done < symbols.count;) {
        const bl_symbol_run run =
            bl_resource_map_find(&b->map, symbols.content, symbols.first + done);
        const size_t count = BL_MIN(run.symbols, symbols.count - done);
        const size_t offset = run.time * b->antennas * frames;
        bl_lanes *values = b->chunk + done * b->antennas;
        if (is_sending)
            b->kernels->pack(values, count * b->antennas, b->frames, frames, b->sent + offset);
        else
            b->kernels->unpack(b->received + offset, count * b->antennas, b->frames, frames,
                               values);
        done += count;
    }
}

void bl_frame_buffer_receive(bl_frame_buffer *buffer, const float complex *samples,
                             bl_portion portion)
{
    buffer->received = samples + portion.first;
    buffer->frames = portion.block_frames;
    if (buffer->wide_grid)
        bl_wide_grid_from_samples(buffer->wide_grid, buffer->received, (size_t)buffer->frames);
    else if (buffer->grid)
        bl_grid_from_samples(buffer->grid, samples, buffer->frames);
}

bl_elements bl_frame_buffer_read(bl_frame_buffer *buffer, bl_symbols symbols)
{
    const bl_elements elements = bl_frame_buffer_room(buffer, symbols);
    if (buffer->chunk)
        copy_runs(buffer, symbols, false);
    return elements;
}

void bl_frame_buffer_begin(bl_frame_buffer *buffer, float complex *samples, bl_portion portion)
{
    buffer->sent = samples + portion.first;
    buffer->frames = portion.block_frames;
}

void bl_frame_buffer_commit(bl_frame_buffer *buffer, bl_symbols symbols)
{
    if (buffer->chunk)
        copy_runs(buffer, symbols, true);
}

void bl_frame_buffer_end(bl_frame_buffer *buffer)
{
    if (buffer->wide_grid)
        bl_wide_grid_to_samples(buffer->wide_grid, (size_t)buffer->frames, buffer->sent);
    else if (buffer->grid)
        bl_grid_to_samples(buffer->grid, buffer->frames, buffer->sent);
}
