#include "link/payload.h"

#include "base/error.h"

#include <assert.h>
#include <string.h>

/* Payload n has bit n % 32 of each word that is drawn for the number n / 32, so consecutive
 * payloads come out sliced already. */
static void draw_consecutive(const bl_kernels *kernels, bl_draw draw, uint64_t first, int frames,
                             size_t count, uint32_t *words)
{
    const int offset = (int)(first % BL_LANES);
    draw.frame = first / BL_LANES;
    kernels->random_words(draw, count, words);
    if (!offset)
        return;
    uint32_t *later = words + bl_payload_room(count) / 2;
    draw.frame++;
    if (offset + frames > BL_LANES)
        kernels->random_words(draw, count, later);
    for (size_t i = 0; i < count; i++)
        words[i] = words[i] >> offset | later[i] << (BL_LANES - offset);
}

static void draw_listed(const bl_kernels *kernels, bl_draw draw, const uint64_t *numbers,
                        int frames, size_t count, uint32_t *words)
{
    uint32_t *drawn = words + bl_payload_room(count) / 2;
    memset(words, 0, count * sizeof *words);
    for (int lane = 0; lane < frames; lane++) {
        if (lane == 0 || numbers[lane] / BL_LANES != draw.frame) {
            draw.frame = numbers[lane] / BL_LANES;
            kernels->random_words(draw, count, drawn);
        }
        for (size_t i = 0; i < count; i++)
            words[i] |= (drawn[i] >> numbers[lane] % BL_LANES & 1) << lane;
    }
}

void bl_payload_random_bits(const bl_kernels *kernels, const bl_transmission *block,
                            bl_purpose purpose, size_t count, uint32_t *words)
{
    assert(block->air.frames <= BL_LANES);
    const bl_payloads *payloads = &block->payloads;
    const bl_draw draw = {.key = payloads->key, .purpose = purpose};
    if (payloads->numbers)
        draw_listed(kernels, draw, payloads->numbers, block->air.frames, count, words);
    else
        draw_consecutive(kernels, draw, payloads->first, block->air.frames, count, words);
}

bool bl_neighbours_move_to(bl_neighbours *neighbours, const bl_transmission *block, int frame)
{
    const bl_payloads *payloads = &block->payloads, held = neighbours->all.payloads;
    const uint64_t number =
        payloads->numbers ? payloads->numbers[frame] : payloads->first + (uint64_t)frame;
    const uint64_t first = number - number % BL_LANES;
    const bool is_new = !neighbours->all.format || held.key != payloads->key || held.first != first;
    *neighbours = (bl_neighbours){.all = {.format = block->format,
                                          .payloads = {.key = payloads->key, .first = first},
                                          .air = {.frames = BL_LANES}},
                                  .lane = (int)(number % BL_LANES)};
    return is_new;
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
            const int rows = BL_MIN(8, frames - first);
            const size_t bits = BL_MIN(8, count - 8 * i);
            uint64_t square = 0;
            for (int k = 0; k < rows; k++)
                square |= (uint64_t)bytes[(size_t)(first + k) * length + i] << 8 * k;
            square = transpose(square);
            for (size_t b = 0; b < bits; b++)
                words[8 * i + b] |= (uint32_t)(square >> 8 * (7 - b) & 255) << first;
        }
}

void bl_bits_to_bytes(const uint32_t *words, size_t count, int frames, uint8_t *bytes)
{
    const size_t length = (count + 7) / 8;
    for (int first = 0; first < frames; first += 8)
        for (size_t i = 0; i < length; i++) {
            const int rows = BL_MIN(8, frames - first);
            const size_t bits = BL_MIN(8, count - 8 * i);
            uint64_t square = 0;
            for (size_t b = 0; b < bits; b++)
                square |= (uint64_t)(words[8 * i + b] >> first & 255) << 8 * (7 - b);
            square = transpose(square);
            for (int k = 0; k < rows; k++)
                bytes[(size_t)(first + k) * length + i] = (uint8_t)(square >> 8 * k);
        }
}

bool bl_payload_scramble(const bl_kernels *kernels, const bl_transmission *transmission,
                         uint8_t *bytes)
{
    const size_t bits = transmission->format->frame_bits, length = (bits + 7) / 8;
    bl_arena arena = {0};
    uint32_t *words = BL_TAKE(&arena, bl_payload_room(bits), uint32_t);
    uint8_t *random = BL_TAKE(&arena, BL_LANES * length, uint8_t);
    if (arena.failed) {
        bl_arena_release(&arena);
        return false;
    }
    for (size_t done = 0; done < (size_t)transmission->air.frames; done += BL_LANES) {
        const bl_transmission block = bl_transmission_part(transmission, done, BL_LANES);
        bl_payload_random_bits(kernels, &block, BL_DRAW_BITS, bits, words);
        bl_bits_to_bytes(words, bits, block.air.frames, random);
        for (size_t i = 0; i < (size_t)block.air.frames * length; i++)
            *bytes++ ^= random[i];
    }
    bl_arena_release(&arena);
    return true;
}
