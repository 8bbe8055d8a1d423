#include "link/medium/csi.h"

#include "base/error.h"
#include "link/drops.h"
#include "link/matrices.h"

#include <math.h>

bl_instants bl_frame_instants(const bl_framing *framing, bl_batch block)
{
    const bl_link *link = framing->link;
    bl_instants when = {.key = bl_philox_key(link->seed, block.snr_db),
                        .first = (int64_t)block.first_frame,
                        .count = block.frames};
    if (bl_link_is_paced(link)) {
        when.key = bl_philox_key(link->seed, 0); /* so that the SNR may change on the way */
        when.step_seconds = link->frame_seconds;
    } else if (bl_link_moves(link)) {
        const uint64_t length = bl_link_drop_length(link), within = block.first_frame % length;
        when.key +=
            block.first_frame / length * BL_MAX_CHANNEL_PATHS; /* each path adds its number */
        when.first = (int64_t)within;
        when.count = (int)BL_MIN((uint64_t)block.frames, length - within);
        when.step_seconds = (double)framing->sizes.symbols * bl_framing_symbol_seconds(framing);
    }
    if (link->channel.recorded_count) {
        when.first = bl_link_replayed_frame(link, block.first_frame);
        if (!bl_link_is_paced(link) && bl_link_has_drops(link))
            when.count = (int)BL_MIN((uint64_t)block.frames,
                                     bl_link_drop_length(link) -
                                         block.first_frame % bl_link_drop_length(link));
    }
    return when;
}

/* Draws the line, or the path if there is no line. */
static void draw(const bl_framing *framing, const bl_kernels *kernels, bl_fading_source source,
                 const bl_delay_line *line, const bl_path *path, bl_batch block,
                 bl_path_matrices out)
{
    const bl_channel_model *channel = &framing->link->channel;
    for (size_t done = 0; done < (size_t)block.frames;) {
        const bl_instants when = bl_frame_instants(framing, bl_batch_part(block, done, BL_LANES));
        if (line)
            bl_line_draw(channel, kernels, source, line, when, out);
        else
            bl_fading_draw(channel, kernels, source, path, when, out);
        const size_t entries = (size_t)when.count * bl_channel_entries(channel);
        out.now += entries;
        out.earlier = out.earlier ? out.earlier + entries : NULL;
        done += (size_t)when.count;
    }
}

void bl_draw_path(const bl_framing *framing, const bl_kernels *kernels, bl_fading_source source,
                  const bl_path *path, bl_batch block, bl_path_matrices out)
{
    draw(framing, kernels, source, NULL, path, block, out);
}

void bl_draw_line(const bl_framing *framing, const bl_kernels *kernels, bl_fading_source source,
                  const bl_delay_line *line, bl_batch block, bl_path_matrices out)
{
    draw(framing, kernels, source, line, NULL, block, out);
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

/* Each subcarrier's errors start at an even number, since Gaussians come in pairs. */
static size_t errors_of_a_subcarrier(size_t entries)
{
    return entries + entries % 2;
}

static void tell_tiles(const bl_framing *framing, const bl_kernels *kernels, bl_batch block,
                       bl_portion portion, const bl_signals *signals)
{
    const bl_link *link = framing->link;
    const bl_matrix_array channels = bl_matrix_array_of(framing, kernels, BL_CHANNELS, portion),
                          precoders = bl_matrix_array_of(framing, kernels, BL_PRECODERS, portion),
                          products =
                              bl_matrix_array_of(framing, kernels, BL_EFFECTIVE_CHANNELS, portion);
    const bool errs = !isnan(link->csi.error_db);
    const float deviation = errs ? (float)pow(10, link->csi.error_db / 20) : 0;
    const size_t entries = products.entries, step = (size_t)block.frames;
    bl_draw errors = bl_batch_draw(link, block, BL_DRAW_ESTIMATE);
    errors.frame += (uint64_t)portion.first;
    bl_lanes h[channels.entries], v[precoders.entries], product[entries];
    for (size_t tile = 0; tile < framing->tiles; tile++) {
        const int lanes = bl_framing_lanes(framing, portion, tile);
        bl_matrices_load(&channels, signals->h, tile, h);
        bl_matrices_load(&precoders, signals->precoders, tile, v);
        bl_multiply(kernels, h, v, link->channel.rx_antennas, link->channel.tx_antennas,
                    framing->format->grouping.streams, lanes, product);
        if (errs && !framing->is_wide)
            kernels->add_gaussians(errors, tile * errors_of_a_subcarrier(entries), entries,
                                   deviation, lanes, product);
        bl_matrices_store(&products, product, tile, signals->effective);
    }
    if (errs && framing->is_wide)
        for (size_t k = 0; k < framing->sizes.subcarriers; k++)
            kernels->add_frame_gaussians(errors, k * errors_of_a_subcarrier(entries), entries,
                                         deviation, step,
                                         signals->effective + k * entries * step + portion.first);
}

void bl_csi_tell_receiver(const bl_framing *framing, const bl_kernels *kernels, bl_batch block,
                          const bl_signals *signals)
{
    if (!framing->link->ofdm.size) {
        tell_flat(framing, kernels, block, signals);
        return;
    }
    BL_FOR_PORTIONS (portion, framing, block.frames)
        tell_tiles(framing, kernels, block, portion, signals);
}
