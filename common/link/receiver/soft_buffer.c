#include "link/receiver/soft_buffer.h"

#include "base/error.h"

bl_soft_buffer bl_soft_buffer_take(bl_arena *arena, const bl_framing *framing)
{
    const size_t length = framing->sizes.padded_bits;
    return (bl_soft_buffer){.length = length, .llrs = BL_TAKE(arena, length + 1, bl_reals)};
}

void bl_soft_buffer_clear(bl_soft_buffer *buffer, uint32_t lanes)
{
    for (size_t i = 0; i < buffer->length; i++)
        for (int lane = 0; lane < BL_LANES; lane++)
            if (lanes >> lane & 1)
                buffer->llrs[i].lane[lane] = 0;
}

void bl_soft_buffer_add(bl_soft_buffer *buffer, const bl_reals *metrics, double nat, int frames)
{
    const double scale = 1 / nat;
    for (size_t i = 0; i < buffer->length; i++)
        for (int lane = 0; lane < frames; lane++) {
            const double llr = scale * metrics[i].lane[lane];
            buffer->llrs[i].lane[lane] += (float)BL_MAX(BL_MIN(llr, BL_CERTAIN_LLR), -BL_CERTAIN_LLR);
        }
}
