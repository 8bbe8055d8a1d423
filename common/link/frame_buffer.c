#include "link/frame_buffer.h"

#include "base/error.h"

#include <assert.h>

struct bl_frame_buffer {
    const bl_kernels *kernels;
    bl_resource_map map;
    size_t antennas;
    bl_grid *grid;   /* with OFDM */
    bl_lanes *chunk; /* without */
    size_t chunk_symbols;

    /* The block in hand. */
    int frames;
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
    if (framing->link->ofdm.size)
        b->grid = bl_grid_create(arena, kernels, &framing->link->ofdm, &b->map, antennas);
    else
        b->chunk = BL_TAKE(arena, b->chunk_symbols * b->antennas, bl_lanes);
    return arena->failed ? NULL : b;
}

bl_elements bl_frame_buffer_room(const bl_frame_buffer *buffer, bl_symbols symbols)
{
    assert(symbols.count <= buffer->chunk_symbols);
    assert(symbols.first + symbols.count <= buffer->map.symbols[symbols.content]);
    if (!buffer->grid)
        return (bl_elements){.first = buffer->chunk, .stride = buffer->antennas};
    const bl_elements all = bl_grid_subcarrier(buffer->grid, (int)symbols.subcarrier, symbols.content);
    return bl_elements_from(all, symbols.first);
}

/* Copies the flat link's symbols between the chunk and their times, one unbroken run after another. */
static void copy_runs(bl_frame_buffer *b, bl_symbols symbols, bool is_sending)
{
    const size_t frames = (size_t)b->frames;
    for (size_t done = 0; done < symbols.count;) {
        const bl_symbol_run run = bl_resource_map_find(&b->map, symbols.content, symbols.first + done);
        const size_t count = BL_MIN(run.symbols, symbols.count - done);
        const size_t offset = run.time * b->antennas * frames;
        bl_lanes *values = b->chunk + done * b->antennas;
        if (is_sending)
            b->kernels->pack(values, count * b->antennas, b->frames, frames, b->sent + offset);
        else
            b->kernels->unpack(b->received + offset, count * b->antennas, b->frames, frames, values);
        done += count;
    }
}

void bl_frame_buffer_receive(bl_frame_buffer *buffer, const float complex *samples, int frames)
{
    buffer->received = samples;
    buffer->frames = frames;
    if (buffer->grid)
        bl_grid_from_samples(buffer->grid, samples, frames);
}

bl_elements bl_frame_buffer_read(bl_frame_buffer *buffer, bl_symbols symbols)
{
    const bl_elements elements = bl_frame_buffer_room(buffer, symbols);
    if (!buffer->grid)
        copy_runs(buffer, symbols, false);
    return elements;
}

void bl_frame_buffer_begin(bl_frame_buffer *buffer, float complex *samples, int frames)
{
    buffer->sent = samples;
    buffer->frames = frames;
}

void bl_frame_buffer_commit(bl_frame_buffer *buffer, bl_symbols symbols)
{
    if (!buffer->grid)
        copy_runs(buffer, symbols, true);
}

void bl_frame_buffer_end(bl_frame_buffer *buffer)
{
    if (buffer->grid)
        bl_grid_to_samples(buffer->grid, buffer->frames, buffer->sent);
}
