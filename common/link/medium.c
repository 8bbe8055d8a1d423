#include "link/medium.h"

#include "base/error.h"

#include <math.h>

void bl_medium_draw(const bl_link *link, const bl_kernels *kernels, bl_fading_source source,
                    bl_batch batch, const bl_signals *signals)
{
    const size_t entries = bl_link_sizes(link).channel;
    for (size_t done = 0; done < (size_t)batch.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(batch, done, BL_LANES);
        bl_fading_draw(&link->channel, kernels, source, bl_batch_draw(link, block, BL_DRAW_FADING),
                       block.frames, signals->h + done * entries,
                       signals->feedback + done * entries, signals->weights + done);
    }
}

/* y = H x + n */
static void fade(const bl_link *link, const bl_kernels *kernels, bl_batch block,
                 const float complex *h, const float complex *sent, float complex *received)
{
    enum { CELLS = 48 };
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    const size_t frames = (size_t)block.frames;
    const size_t chunk = CELLS / 2 / BL_MAX(nt, nr) * 2; /* even, since noise is drawn in pairs */
    const bl_draw noise = bl_batch_draw(link, block, BL_DRAW_NOISE);
    const float deviation = (float)sqrt(bl_link_noise(link, block.snr_db));
    bl_lanes matrix[BL_MAX_ANTENNAS * BL_MAX_ANTENNAS], x[CELLS], y[CELLS];
    const bl_transform product = {
        .rows = (int)nr, .columns = (int)nt, .matrix = matrix, .in_stride = nt, .out_stride = nr};
    bl_matrices_to_lanes(h, sizes.channel, block.frames, matrix);
    for (size_t done = 0; done < sizes.slots; done += chunk) {
        const size_t slots = BL_MIN(chunk, sizes.slots - done);
        kernels->unpack(sent + done * nt * frames, slots * nt, block.frames, x);
        kernels->transform(&product, x, slots, block.frames, y);
        kernels->add_gaussians(noise, done * nr, slots * nr, deviation, block.frames, y);
        kernels->pack(y, slots * nr, block.frames, received + done * nr * frames);
    }
}

void bl_medium_carry(const bl_link *link, const bl_kernels *kernels, bl_batch batch,
                     const bl_signals *signals)
{
    const bl_frame_sizes sizes = bl_link_sizes(link);
    for (size_t done = 0; done < (size_t)batch.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(batch, done, BL_LANES);
        const float complex *h = signals->h + done * sizes.channel;
        fade(link, kernels, block, h, signals->sent + done * sizes.sent,
             signals->received + done * sizes.received);
        bl_fading_estimate(&link->channel, kernels, bl_batch_draw(link, block, BL_DRAW_ESTIMATE),
                           block.frames, link->grouping.streams, h,
                           signals->precoders + done * sizes.precoder,
                           signals->effective + done * sizes.effective);
    }
}
