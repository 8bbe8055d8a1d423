#include "link/receiver/error_counter.h"

#include "link/payload.h"

#include <string.h>

struct bl_error_counter {
    const bl_kernels *kernels;
    const bl_framing *framing;
    uint32_t *sent;
    bl_neighbours held; /* in those words, for wide frames */
};

bl_error_counter *bl_error_counter_create(bl_arena *arena, const bl_kernels *kernels,
                                          const bl_framing *framing)
{
    bl_error_counter *counter = BL_TAKE(arena, 1, bl_error_counter);
    if (!counter)
        return NULL;
    *counter = (bl_error_counter){
        .kernels = kernels,
        .framing = framing,
        .sent = BL_TAKE(arena, bl_payload_room(framing->format->frame_bits), uint32_t)};
    return arena->failed ? NULL : counter;
}

static uint32_t count_alone(bl_error_counter *c, const bl_transmission *block, int frame,
                            const uint32_t *decoded)
{
    const size_t bits = block->format->frame_bits;
    if (bl_neighbours_move_to(&c->held, block, frame))
        bl_payload_random_bits(c->kernels, &c->held.all, BL_DRAW_BITS, bits, c->sent);
    const uint32_t *sent = c->sent;
    const int lane = c->held.lane;
    uint32_t errors = 0;
    for (size_t i = 0; i < bits; i++)
        errors += (sent[i] >> lane ^ decoded[i]) & 1;
    return errors;
}

void bl_error_counter_count(bl_error_counter *counter, const bl_transmission *block,
                            bl_portion portion, const uint32_t *decoded, uint32_t *errors)
{
    if (counter->framing->is_wide) {
        *errors = count_alone(counter, block, portion.first, decoded);
        return;
    }
    const size_t bits = block->format->frame_bits;
    uint32_t differences[BL_LANES];
    bl_payload_random_bits(counter->kernels, block, BL_DRAW_BITS, bits, counter->sent);
    counter->kernels->count_differences(counter->sent, decoded, bits, differences);
    memcpy(errors, differences, (size_t)portion.count * sizeof *errors);
}
