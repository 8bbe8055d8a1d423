#include "link/receiver/soft_buffer.h"

#include "base/error.h"

bl_soft_buffer bl_soft_buffer_take(bl_arena *arena, const bl_framing *framing)
{
    return (bl_soft_buffer){.is_wide = framing->is_wide,
                            .rows = framing->rows,
                            .llrs = BL_TAKE(arena, framing->rows + 1, bl_reals)};
}

void bl_soft_buffer_clear(bl_soft_buffer *buffer, uint32_t frames)
{
    const uint32_t lanes = buffer->is_wide && frames & 1 ? UINT32_MAX : frames;
    for (size_t i = 0; i < buffer->rows; i++)
        for (int lane = 0; lane < BL_LANES; lane++)
            if (lanes >> lane & 1)
                buffer->llrs[i].lane[lane] = 0;
}

void bl_soft_buffer_add(bl_soft_buffer *buffer, const bl_reals *metrics, double nat, int frames)
{
    const double scale = 1 / nat;
    const int lanes = buffer->is_wide ? BL_LANES : frames;
    for (size_t i = 0; i < buffer->rows; i++)
        for (int lane = 0; lane < lanes; lane++) {
            const double llr = scale * metrics[i].lane[lane];
            buffer->llrs[i].lane[lane] +=
                (float)BL_MAX(BL_MIN(llr, BL_CERTAIN_LLR), -BL_CERTAIN_LLR);
        }
}
