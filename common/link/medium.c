#include "link/medium.h"

#include "base/error.h"
#include "link/matrices.h"
#include "link/multipath.h"
#include "link/noise_bias.h"

#include <math.h>
#include <string.h>

struct bl_medium {
    const bl_kernels *kernels;
    const bl_link *link;
    bl_frame_sizes sizes;
    bl_multipath_medium *multipath; /* NULL on the flat link */
};

bl_signals bl_signals_take(bl_arena *arena, const bl_link *link, size_t frames)
{
    const bl_frame_sizes sizes = bl_link_sizes(link);
    return (bl_signals){.h = BL_TAKE(arena, frames * sizes.channel, float complex),
                        .feedback = BL_TAKE(arena, frames * sizes.channel, float complex),
                        .weights = BL_TAKE(arena, frames, double),
                        .precoders = BL_TAKE(arena, frames * sizes.precoder, float complex),
                        .sent = BL_TAKE(arena, frames * sizes.sent, float complex),
                        .effective = BL_TAKE(arena, frames * sizes.effective, float complex),
                        .received = BL_TAKE(arena, frames * sizes.received, float complex)};
}

bl_medium *bl_medium_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    bl_medium *m = BL_TAKE(arena, 1, bl_medium);
    if (m)
        *m = (bl_medium){.kernels = kernels,
                         .link = link,
                         .sizes = bl_link_sizes(link),
                         .multipath =
                             link->ofdm.size ? bl_multipath_create(arena, kernels, link) : NULL};
    return arena->failed ? NULL : m;
}

void bl_medium_draw(bl_medium *medium, bl_fading_source source, bl_batch batch,
                    const bl_signals *signals)
{
    const bl_medium *m = medium;
    for (size_t done = 0; done < (size_t)batch.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(batch, done, BL_LANES);
        const bl_signals part = {.h = signals->h + done * m->sizes.channel,
                                 .feedback = signals->feedback + done * m->sizes.channel,
                                 .weights = signals->weights + done};
        if (m->multipath)
            bl_multipath_draw(m->multipath, source, block, &part);
        else
            bl_fading_draw(&m->link->channel, m->kernels, source,
                           bl_batch_fading_draw(m->link, block), block.frames, part.h,
                           part.feedback, part.weights);
    }
}

/* The samples that are worked on at a time, and the slots over which a row of H is loaded once. */
enum { CELLS = 48, LEAST_SLOTS = 6 };

static void add_biased_noise(const bl_kernels *kernels, bl_draw draw, bl_noise_bias *bias,
                             size_t first_slot, size_t slots, bl_lanes *y)
{
    const size_t antennas = (size_t)bias->antennas, span = (size_t)bias->layout.slots;
    bl_lanes noise[slots * antennas];
    memset(noise, 0, slots * antennas * sizeof *noise);
    kernels->add_gaussians(draw, first_slot * antennas, slots * antennas, bias->deviation,
                           bias->frames, noise);
    for (size_t slot = 0; slot < slots; slot += span)
        bl_noise_bias_apply(bias, (first_slot + slot) / span, &noise[slot * antennas]);
    for (size_t i = 0; i < slots * antennas; i++)
        bl_lanes_add(&y[i], &noise[i], 1, bias->frames);
}

/* y = H x + n. The bias may be NULL. */
static void fade(const bl_link *link, const bl_kernels *kernels, bl_noise_bias *bias,
                 bl_batch block, const float complex *h, const float complex *sent,
                 float complex *received)
{
    const bl_frame_sizes sizes = bl_link_sizes(link);
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    const size_t frames = (size_t)block.frames;
    const size_t step = bias ? 2 * (size_t)bias->layout.slots : 2; /* noise is drawn in pairs */
    const size_t chunk =
        BL_MAX(CELLS / step / BL_MAX(nt, nr), BL_MAX(LEAST_SLOTS / step, 1)) * step;
    const bl_draw noise = bl_batch_draw(link, block, BL_DRAW_NOISE);
    const float deviation = (float)sqrt(bl_link_noise(link, block.snr_db));
    bl_lanes matrix[sizes.channel], x[chunk * nt], y[chunk * nr];
    const bl_transform product = {
        .rows = (int)nr, .columns = (int)nt, .matrix = matrix, .in_stride = nt, .out_stride = nr};
    bl_matrices_to_lanes(h, sizes.channel, block.frames, matrix);
    for (size_t done = 0; done < sizes.samples; done += chunk) {
        const size_t slots = BL_MIN(chunk, sizes.samples - done);
        kernels->unpack(sent + done * nt * frames, slots * nt, block.frames, frames, x);
        kernels->transform(&product, x, slots, block.frames, y);
        if (bias)
            add_biased_noise(kernels, noise, bias, done, slots, y);
        else
            kernels->add_gaussians(noise, done * nr, slots * nr, deviation, block.frames, y);
        kernels->pack(y, slots * nr, block.frames, frames, received + done * nr * frames);
    }
}

static void carry_flat(const bl_medium *m, const bl_proposal *proposal, bl_batch block,
                       const bl_signals *s)
{
    const bl_link *link = m->link;
    const bool is_told = m->sizes.effective;
    bl_noise_bias state, *bias = is_told && proposal && proposal->noise_share > 0 ? &state : NULL;
    if (is_told)
        bl_fading_estimate(&link->channel, m->kernels, bl_batch_draw(link, block, BL_DRAW_ESTIMATE),
                           block.frames, link->grouping.streams, s->h, s->precoders, s->effective);
    if (bias)
        bl_noise_bias_start(bias, link, m->kernels, proposal->noise_share, block, s->effective);
    fade(link, m->kernels, bias, block, s->h, s->sent, s->received);
    if (bias)
        bl_noise_bias_weigh(bias, s->weights);
}

void bl_medium_carry(bl_medium *medium, bl_fading_source source, bl_batch batch,
                     const bl_signals *signals)
{
    const bl_frame_sizes *sizes = &medium->sizes;
    for (size_t done = 0; done < (size_t)batch.frames; done += BL_LANES) {
        const bl_batch block = bl_batch_part(batch, done, BL_LANES);
        const bl_signals part = {.h = signals->h + done * sizes->channel,
                                 .weights = signals->weights + done,
                                 .precoders = signals->precoders + done * sizes->precoder,
                                 .sent = signals->sent + done * sizes->sent,
                                 .effective = signals->effective + done * sizes->effective,
                                 .received = signals->received + done * sizes->received};
        if (medium->multipath)
            bl_multipath_carry(medium->multipath, source, block, &part);
        else
            carry_flat(medium, source.proposal, block, &part);
    }
}
