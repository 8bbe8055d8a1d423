/* The lanes hold stretches of one frame's samples, which follow each other. */
#include "link/medium/one_tap.h"

#include "base/error.h"

#include <assert.h>
#include <string.h>

enum { STRETCH_VALUES = 64 }; /* of all antennas; 32 such stretches take 16 KiB */

static bl_lane_strides stretches_from(size_t first, size_t length, int lanes, size_t antennas,
                                      size_t step)
{
    bl_lane_strides where = {.lanes = lanes, .step = step};
    for (size_t lane = 0; lane < (size_t)lanes; lane++)
        where.starts[lane] = (first + lane * length) * antennas * step;
    return where;
}

void bl_one_tap_apply(const bl_framing *framing, const bl_kernels *kernels, int frames,
                      const bl_signals *signals)
{
    assert(framing->is_wide);
    const size_t nt = (size_t)framing->link->channel.tx_antennas,
                 nr = (size_t)framing->link->channel.rx_antennas;
    const size_t step = (size_t)frames, samples = framing->sizes.samples;
    if (framing->link->channel.fading == BL_AWGN && nt == nr) {
        memcpy(signals->received, signals->sent,
               step * framing->sizes.sent * sizeof *signals->sent);
        return;
    }
    bl_lanes h[nr * nt], x[STRETCH_VALUES], y[STRETCH_VALUES];
    const bl_transform product = {
        .rows = (int)nr, .columns = (int)nt, .matrix = h, .in_stride = nt, .out_stride = nr};
    for (size_t frame = 0; frame < step; frame++) {
        for (size_t i = 0; i < nr * nt; i++)
            bl_lanes_fill(&h[i], signals->h[i * step + frame]);
        for (size_t done = 0; done < samples;) {
            const int lanes = (int)BL_MIN(BL_LANES, samples - done);
            const size_t length =
                BL_MIN(STRETCH_VALUES / BL_MAX(nt, nr), (samples - done) / (size_t)lanes);
            const bl_lane_strides from = stretches_from(done, length, lanes, nt, step),
                                  to = stretches_from(done, length, lanes, nr, step);
            kernels->gather(&from, signals->sent + frame, length * nt, x);
            kernels->transform(&product, x, length, lanes, y);
            kernels->scatter(&to, y, length * nr, signals->received + frame);
            done += (size_t)lanes * length;
        }
    }
}
