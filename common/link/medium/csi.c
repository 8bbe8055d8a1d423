#include "link/medium/csi.h"

#include "link/matrices.h"

#include <math.h>

bl_instants bl_csi_instants(const bl_link *link, bl_batch block)
{
    /* Fading that moves in time is the same at every SNR, so that the SNR may change on the way. */
    const double snr_db = bl_link_fading_moves(link) ? 0 : block.snr_db;
    return (bl_instants){.key = bl_philox_key(link->seed, snr_db),
                         .first = (int64_t)block.first_frame,
                         .count = block.frames,
                         .step_seconds = link->frame_seconds};
}

/* The levels are uniform over the largest part in the matrix. V does not depend on that scale. */
static void quantize(float *parts, size_t count, int bits)
{
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, fabsf(parts[i]));
    if (largest == 0)
        return;
    const double half = exp2(bits - 1), step = largest / half;
    for (size_t i = 0; i < count; i++)
        parts[i] = (float)((fmin(floor(parts[i] / step), half - 1) + 0.5) * step);
}

void bl_csi_quantize(const bl_link *link, int count, float complex *matrices)
{
    if (!link->csi.bits)
        return;
    const size_t entries = bl_channel_entries(&link->channel);
    for (size_t i = 0; i < (size_t)count; i++)
        quantize((float *)(matrices + i * entries), 2 * entries, link->csi.bits);
}

/* The flat link's matrices are not in lanes, so their products are taken one by one. */
static void tell_flat(const bl_framing *framing, const bl_kernels *kernels, bl_batch block,
                      const bl_signals *signals)
{
    const bl_link *link = framing->link;
    const ptrdiff_t nr = link->channel.rx_antennas, nt = link->channel.tx_antennas;
    const ptrdiff_t streams = framing->format->grouping.streams;
    const float complex *h = signals->h, *v = signals->precoders;
    float complex *out = signals->effective;
    for (int frame = 0; frame < block.frames; frame++, v += nt * streams)
        for (ptrdiff_t row = 0; row < nr; row++, h += nt)
            for (ptrdiff_t stream = 0; stream < streams; stream++) {
                double complex sum = 0;
                for (ptrdiff_t i = 0; i < nt; i++)
                    sum += (double complex)h[i] * v[i * streams + stream];
                *out++ = (float complex)sum;
            }
    if (!isnan(link->csi.error_db))
        bl_add_gaussian_matrices(kernels, bl_batch_draw(link, block, BL_DRAW_ESTIMATE),
                                 pow(10, link->csi.error_db / 20), block.frames,
                                 (size_t)(nr * streams), signals->effective);
}

static void tell_subcarriers(const bl_framing *framing, const bl_kernels *kernels, bl_batch block,
                             const bl_signals *signals)
{
    const bl_link *link = framing->link;
    const int frames = block.frames;
    const bl_matrix_array channels = bl_matrix_array_of(framing, kernels, BL_CHANNELS, frames),
                          precoders = bl_matrix_array_of(framing, kernels, BL_PRECODERS, frames),
                          products = bl_matrix_array_of(framing, kernels, BL_EFFECTIVE_CHANNELS, frames);
    const bl_draw errors = bl_batch_draw(link, block, BL_DRAW_ESTIMATE);
    const size_t drawn = products.entries + products.entries % 2; /* Gaussians come in pairs */
    bl_lanes h[channels.entries], v[precoders.entries], product[products.entries];
    for (size_t k = 0; k < framing->sizes.subcarriers; k++) {
        bl_matrices_load(&channels, signals->h, k, h);
        bl_matrices_load(&precoders, signals->precoders, k, v);
        bl_multiply(kernels, h, v, link->channel.rx_antennas, link->channel.tx_antennas,
                    framing->format->grouping.streams, frames, product);
        if (!isnan(link->csi.error_db))
            kernels->add_gaussians(errors, k * drawn, products.entries,
                                   (float)pow(10, link->csi.error_db / 20), frames, product);
        bl_matrices_store(&products, product, k, signals->effective);
    }
}

void bl_csi_tell_receiver(const bl_framing *framing, const bl_kernels *kernels, bl_batch block,
                          const bl_signals *signals)
{
    if (framing->link->ofdm.size)
        tell_subcarriers(framing, kernels, block, signals);
    else
        tell_flat(framing, kernels, block, signals);
}
