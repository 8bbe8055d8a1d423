#include "link/medium/noise.h"

#include "base/error.h"

#include <math.h>

void bl_noise_add(const bl_framing *framing, const bl_kernels *kernels, bl_batch block,
                  float complex *received)
{
    const float deviation = (float)sqrt(bl_format_noise(framing->format, block.snr_db));
    const size_t count = framing->sizes.received, frames = (size_t)block.frames;
    bl_draw draw = bl_batch_draw(framing->link, block, BL_DRAW_NOISE);
    if (framing->is_wide) {
        for (size_t frame = 0; frame < frames; frame++, draw.frame++)
            kernels->add_frame_gaussians(draw, 0, count, deviation, frames, received + frame);
        return;
    }
    enum { CHUNK = 64 }; /* 16 KiB, in the first-level cache */
    for (size_t first = 0; first < count; first += CHUNK) {
        const size_t part = BL_MIN(CHUNK, count - first);
        bl_lanes values[CHUNK];
        kernels->unpack(received + first * frames, part, block.frames, frames, values);
        kernels->add_gaussians(draw, first, part, deviation, block.frames, values);
        kernels->pack(values, part, block.frames, frames, received + first * frames);
    }
}
