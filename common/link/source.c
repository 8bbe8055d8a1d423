#include "link/source.h"

#include <string.h>

/* Frame f's bits are bit f % 32 of the words of counter block f / 32, so they come out sliced. */
void bl_source_bits(const bl_kernels *kernels, bl_draw draw, int frames, size_t count,
                    uint32_t *words)
{
    const int offset = (int)(draw.frame % BL_LANES);
    draw.frame /= BL_LANES;
    kernels->random_words(draw, count, words);
    if (!offset)
        return;
    uint32_t *later = words + bl_source_room(count) / 2;
    draw.frame++;
    if (offset + frames > BL_LANES)
        kernels->random_words(draw, count, later);
    for (size_t i = 0; i < count; i++)
        words[i] = words[i] >> offset | later[i] << (BL_LANES - offset);
}

/* Transposes 8 x 8 bits: bit b of byte k trades places with bit k of byte b. */
static uint64_t transpose(uint64_t x)
{
    static const uint64_t masks[] = {0x00AA00AA00AA00AA, 0x0000CCCC0000CCCC, 0x00000000F0F0F0F0};
    for (int i = 0; i < 3; i++) {
        const uint64_t moved = (x ^ x >> (7 << i)) & masks[i];
        x ^= moved ^ moved << (7 << i);
    }
    return x;
}

void bl_bits_from_bytes(const uint8_t *bytes, size_t count, int frames, uint32_t *words)
{
    const size_t length = (count + 7) / 8;
    memset(words, 0, count * sizeof *words);
    for (int first = 0; first < frames; first += 8)
        for (size_t i = 0; i < length; i++) {
            uint64_t square = 0;
            for (int k = 0; k < 8 && first + k < frames; k++)
                square |= (uint64_t)bytes[(size_t)(first + k) * length + i] << 8 * k;
            square = transpose(square);
            for (size_t b = 0; b < 8 && 8 * i + b < count; b++)
                words[8 * i + b] |= (uint32_t)(square >> 8 * (7 - b) & 255) << first;
        }
}

void bl_bits_to_bytes(const uint32_t *words, size_t count, int frames, uint8_t *bytes)
{
    const size_t length = (count + 7) / 8;
    for (int first = 0; first < frames; first += 8)
        for (size_t i = 0; i < length; i++) {
            uint64_t square = 0;
            for (size_t b = 0; b < 8 && 8 * i + b < count; b++)
                square |= (uint64_t)(words[8 * i + b] >> first & 255) << 8 * (7 - b);
            square = transpose(square);
            for (int k = 0; k < 8 && first + k < frames; k++)
                bytes[(size_t)(first + k) * length + i] = (uint8_t)(square >> 8 * k);
        }
}

bool bl_source_scramble(const bl_link *link, const bl_kernels *kernels, bl_batch batch,
                        uint8_t *bytes)
{
    const size_t length = bl_link_sizes(link).bytes;
    bl_arena arena = {0};
    uint32_t *words = BL_TAKE(&arena, bl_source_room(link->frame_bits), uint32_t);
    uint8_t *own = BL_TAKE(&arena, BL_LANES * length, uint8_t);
    const bool ok = !arena.failed;
    for (size_t done = 0; ok && done < (size_t)batch.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(batch, done, BL_LANES);
        bl_source_bits(kernels, bl_batch_draw(link, block, BL_DRAW_BITS), block.frames,
                       link->frame_bits, words);
        bl_bits_to_bytes(words, link->frame_bits, block.frames, own);
        for (size_t i = 0; i < (size_t)block.frames * length; i++)
            *bytes++ ^= own[i];
    }
    bl_arena_release(&arena);
    return ok;
}
