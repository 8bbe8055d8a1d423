#include "link/medium/flat.h"

#include "base/error.h"
#include "link/matrices.h"
#include "link/medium/csi.h"
#include "link/medium/noise_bias.h"

#include <assert.h>
#include <math.h>
#include <string.h>

struct bl_flat_medium {
    const bl_kernels *kernels;
    bl_framing framing;
    int path_count; /* the scattered path, and a Rician channel's line of sight */
    bl_path paths[BL_MAX_CHANNEL_PATHS];
    float complex *now, *earlier; /* a further path's matrices */
};

bl_flat_medium *bl_flat_create(bl_arena *arena, const bl_kernels *kernels,
                               const bl_framing *framing)
{
    const bl_channel_model *channel = &framing->link->channel;
    assert(!bl_multipath_is_given(&channel->multipath));
    bl_flat_medium *m = BL_TAKE(arena, 1, bl_flat_medium);
    if (!m)
        return NULL;
    m->kernels = kernels;
    m->framing = *framing;
    m->path_count = bl_channel_paths(channel, 1, m->paths);
    if (m->path_count > 1) {
        m->now = BL_TAKE(arena, BL_LANES * bl_channel_entries(channel), float complex);
        m->earlier = BL_TAKE(arena, BL_LANES * bl_channel_entries(channel), float complex);
    }
    return arena->failed ? NULL : m;
}

void bl_flat_draw(bl_flat_medium *medium, bl_fading_source source, bl_batch block,
                  const bl_signals *signals)
{
    const bl_flat_medium *m = medium;
    const bl_link *link = m->framing.link;
    const size_t count = (size_t)block.frames * bl_channel_entries(&link->channel);
    bl_path_matrices out = {.now = signals->h,
                            .earlier = signals->feedback,
                            .age_seconds = link->csi.delay_seconds,
                            .weights = signals->weights};
    bl_draw_path(&m->framing, m->kernels, source, &m->paths[0], block, out);

    /* Further paths have no delay either, so they just add to the matrix. */
    out.now = m->now;
    out.earlier = m->earlier;
    for (int p = 1; p < m->path_count; p++) {
        const float so_far = p == 1 ? (float)sqrt(m->paths[0].power) : 1;
        const float amplitude = (float)sqrt(m->paths[p].power);
        bl_draw_path(&m->framing, m->kernels, source, &m->paths[p], block, out);
        for (size_t i = 0; i < count; i++) {
            signals->h[i] = so_far * signals->h[i] + amplitude * m->now[i];
            signals->feedback[i] = so_far * signals->feedback[i] + amplitude * m->earlier[i];
        }
    }
    bl_csi_quantize(link, block.frames, signals->feedback);
}

static void add_biased_noise(const bl_kernels *kernels, bl_draw draw, bl_noise_bias *bias,
                             size_t first_use, size_t uses, bl_lanes *y)
{
    const size_t antennas = (size_t)bias->antennas, span = (size_t)bias->layout.uses;
    bl_lanes noise[uses * antennas];
    memset(noise, 0, uses * antennas * sizeof *noise);
    kernels->add_gaussians(draw, first_use * antennas, uses * antennas, bias->deviation,
                           bias->frames, noise);
    for (size_t use = 0; use < uses; use += span)
        bl_noise_bias_apply(bias, (first_use + use) / span, &noise[use * antennas]);
    for (size_t i = 0; i < uses * antennas; i++)
        bl_lanes_add(&y[i], &noise[i], 1, bias->frames);
}

/* The uses of the channel that are worked on at a time: as many as stay in the cache, but enough to
 * pay for loading a row of H. Noise is drawn in pairs, and biased by whole codewords. */
static size_t chunk_of(const bl_flat_medium *m, bool is_biased)
{
    enum { LEAST_USES = 6 };
    const bl_channel_model *channel = &m->framing.link->channel;
    const size_t antennas = (size_t)BL_MAX(channel->tx_antennas, channel->rx_antennas);
    const size_t step = is_biased ? 2 * m->framing.codeword_uses : 2;
    return BL_MAX(BL_CACHED_VALUES / step / antennas, BL_MAX(LEAST_USES / step, 1)) * step;
}

/* y = H x + n. The bias may be NULL. */
static void fade(const bl_flat_medium *m, bl_noise_bias *bias, bl_batch block,
                 const bl_signals *signals)
{
    const bl_kernels *kernels = m->kernels;
    const bl_link *link = m->framing.link;
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    const size_t frames = (size_t)block.frames, chunk = chunk_of(m, bias != NULL);
    const bl_draw noise = bl_batch_draw(link, block, BL_DRAW_NOISE);
    const float deviation = (float)sqrt(bl_format_noise(m->framing.format, block.snr_db));
    bl_lanes matrix[nr * nt], x[chunk * nt], y[chunk * nr];
    const bl_transform product = {
        .rows = (int)nr, .columns = (int)nt, .matrix = matrix, .in_stride = nt, .out_stride = nr};
    bl_matrices_to_lanes(signals->h, nr * nt, block.frames, matrix);
    for (size_t done = 0; done < m->framing.sizes.samples; done += chunk) {
        const size_t uses = BL_MIN(chunk, m->framing.sizes.samples - done);
        kernels->unpack(signals->sent + done * nt * frames, uses * nt, block.frames, frames, x);
        kernels->transform(&product, x, uses, block.frames, y);
        if (bias)
            add_biased_noise(kernels, noise, bias, done, uses, y);
        else
            kernels->add_gaussians(noise, done * nr, uses * nr, deviation, block.frames, y);
        kernels->pack(y, uses * nr, block.frames, frames, signals->received + done * nr * frames);
    }
}

void bl_flat_carry(bl_flat_medium *medium, const bl_proposal *proposal, bl_batch block,
                   const bl_signals *signals)
{
    const bl_flat_medium *m = medium;
    const bool is_told = m->framing.sizes.effective > 0;
    if (is_told)
        bl_csi_tell_receiver(&m->framing, m->kernels, block, signals);
    if (is_told && proposal && proposal->noise_share > 0) {
        bl_noise_bias bias;
        bl_noise_bias_start(&bias, &m->framing, m->kernels, proposal->noise_share, block,
                            signals->effective);
        fade(m, &bias, block, signals);
        bl_noise_bias_weigh(&bias, signals->weights);
    } else {
        fade(m, NULL, block, signals);
    }
}
