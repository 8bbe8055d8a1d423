#include "link/chain/capacity.h"

#include "base/error.h"
#include "link/matrices.h"
#include "link/medium/medium.h"

#include <assert.h>
#include <math.h>

static size_t frames_to_draw(const bl_link *link)
{
    enum { ENTRIES = 1 << 24, LEAST_FRAMES = 1 << 9, MOST_FRAMES = 1 << 20 };
    if (!bl_channel_fades(&link->channel))
        return BL_MAX(link->channel.recorded_count, 1);
    enum { RAY_COST = 2000 }; /* of drawing a CDL, in entries */
    const size_t cost =
        bl_link_sizes(link).channel + (bl_channel_has_arrays(&link->channel) ? RAY_COST : 0);
    return BL_MIN(BL_MAX(ENTRIES / cost, LEAST_FRAMES), MOST_FRAMES);
}

/* The gains are the energies of the columns of H V. Lane l's go to out[l * stride] onward. */
static void write_gains(const bl_kernels *kernels, const bl_channel_model *channel,
                        const bl_lanes *h, int lanes, size_t stride, float *out)
{
    const int nt = channel->tx_antennas, nr = channel->rx_antennas, rank = BL_MIN(nt, nr);
    bl_lanes v[nt * rank], product[nr * rank];
    bl_reals energies[BL_MAX_STREAMS] = {0};
    kernels->right_singular_vectors(h, nr, nt, rank, lanes, v);
    bl_multiply(kernels, h, v, nr, nt, rank, lanes, product);
    for (int i = 0; i < nr * rank; i++)
        bl_lanes_add_energy(&energies[i % rank], &product[i]);
    for (int lane = 0; lane < lanes; lane++, out += stride)
        for (int i = 0; i < rank; i++)
            out[i] = energies[i].lane[lane];
}

/* `out` has room for the gains of the block's frames. */
static void write_block(const bl_framing *framing, const bl_kernels *kernels,
                        const float complex *matrices, int frames, float *out)
{
    const bl_channel_model *channel = &framing->link->channel;
    const size_t rank = (size_t)BL_MIN(channel->tx_antennas, channel->rx_antennas);
    const size_t of_frame = framing->sizes.subcarriers * rank,
                 of_tile = framing->is_wide ? BL_LANES * rank : rank;
    bl_lanes h[bl_channel_entries(channel)];
    BL_FOR_PORTIONS (portion, framing, frames) {
        const bl_matrix_array channels = bl_matrix_array_of(framing, kernels, BL_CHANNELS, portion);
        for (size_t tile = 0; tile < framing->tiles; tile++) {
            bl_matrices_load(&channels, matrices, tile, h);
            write_gains(kernels, channel, h, bl_framing_lanes(framing, portion, tile),
                        framing->is_wide ? rank : of_frame,
                        out + (size_t)portion.first * of_frame + tile * of_tile);
        }
    }
}

static bl_gains draw(bl_arena *arena, const bl_kernels *kernels, const bl_link *link,
                     const float complex *recording, size_t frames)
{
    const bl_channel_model *channel = &link->channel;
    const bl_framing framing = bl_link_framing(link);
    const int block = bl_link_block_frames(link);
    bl_gains gains = {.frames = frames,
                      .is_whole = !bl_channel_fades(channel),
                      .subcarriers = framing.sizes.subcarriers,
                      .rank = BL_MIN(channel->tx_antennas, channel->rx_antennas),
                      .tx_antennas = channel->tx_antennas};
    assert(gains.rank <= BL_MAX_STREAMS);
    gains.gains = BL_TAKE(arena, gains.frames * gains.subcarriers * (size_t)gains.rank, float);
    gains.doubted = BL_TAKE(arena, gains.frames, uint32_t);
    bl_medium *medium = bl_medium_create(arena, kernels, &framing);
    const bl_signals signals = bl_signals_take(arena, &framing.sizes, (size_t)block);
    if (arena->failed)
        return gains;

    for (size_t first = 0; first < gains.frames; first += (size_t)block) {
        const bl_batch air = {.first_frame = first,
                              .frames = (int)BL_MIN(gains.frames - first, (size_t)block)};
        bl_medium_draw(medium, (bl_fading_source){.recording = recording}, air, &signals);
        write_block(&framing, kernels, signals.h, air.frames,
                    gains.gains + first * gains.subcarriers * (size_t)gains.rank);
    }
    return gains;
}

bl_gains bl_gains_draw(bl_arena *arena, const bl_kernels *kernels, const bl_link *link,
                       const float complex *recording)
{
    return draw(arena, kernels, link, recording, frames_to_draw(link));
}

bl_link bl_link_of_channel(const bl_link *link)
{
    bl_link still = {.channel = link->channel,
                     .seed = link->seed,
                     .ofdm = link->ofdm,
                     .format = {.grouping = {.scheme = BL_PLAIN, .streams = 1}, .frame_bits = 1}};
    still.channel.snapshot_interval = NAN;
    return still;
}

/* Where the channel is drawn, each subcarrier at each time has the same distribution. So
 * independent frames of a few subcarriers will do. */
bl_gains bl_gains_draw_for_mean(bl_arena *arena, const bl_kernels *kernels, const bl_link *link,
                                const float complex *recording)
{
    enum { ENTRIES = 1 << 16, LEAST_FRAMES = 1 << 8, FEWEST_SUBCARRIERS = 2, RAY_COST = 60 };
    bl_link still = bl_link_of_channel(link);
    if (!bl_channel_fades(&link->channel))
        return bl_gains_draw(arena, kernels, &still, recording);
    /* The rays of a CDL take far longer to draw. */
    const size_t cost =
        bl_channel_entries(&link->channel) + (bl_channel_has_arrays(&link->channel) ? RAY_COST : 0);
    still.ofdm.used = BL_MIN(still.ofdm.used, FEWEST_SUBCARRIERS);
    return draw(arena, kernels, &still, recording, BL_MAX(ENTRIES / cost, LEAST_FRAMES));
}

double bl_frame_capacity(const bl_gains *gains, size_t frame, bl_allocation allocation, double snr)
{
    const float *stored = gains->gains + frame * gains->subcarriers * (size_t)gains->rank;
    double bits = 0;
    for (size_t k = 0; k < gains->subcarriers; k++, stored += gains->rank) {
        double own[BL_MAX_STREAMS], powers[BL_MAX_STREAMS];
        for (int i = 0; i < gains->rank; i++) {
            own[i] = stored[i];
            powers[i] = snr / gains->tx_antennas;
        }
        if (allocation == BL_WATERFILLED)
            bl_waterfill(own, gains->rank, snr, powers);

        /* One logarithm serves several gains, while their product stays far from overflowing. */
        double product = 1;
        for (int i = 0; i < gains->rank; i++) {
            product *= 1 + powers[i] * own[i];
            if (product > 1e150 || i + 1 == gains->rank) {
                bits += log2(product);
                product = 1;
            }
        }
    }
    return bits / (double)gains->subcarriers;
}

/* A bisection. A frame's capacity rises with the SNR, so each step looks only at the frames that
 * are in outage at the lower end and not at the upper. */
double bl_outage_snr_db(const bl_gains *gains, bl_allocation allocation, double bits,
                        size_t outages)
{
    const double lowest = -100, highest = 200, tolerance = 1e-4;
    uint32_t *doubted = gains->doubted;
    size_t count = gains->frames, certain = 0; /* the second are in outage at the upper end */
    for (size_t i = 0; i < count; i++)
        doubted[i] = (uint32_t)i;
    double low = lowest, high = highest;
    while (high - low > tolerance) {
        const double middle = (low + high) / 2, snr = pow(10, middle / 10);
        size_t failing = 0; /* which are moved to the front */
        for (size_t i = 0; i < count; i++) {
            const uint32_t frame = doubted[i];
            if (bl_frame_capacity(gains, frame, allocation, snr) < bits) {
                doubted[i] = doubted[failing];
                doubted[failing++] = frame;
            }
        }
        if (certain + failing > outages) {
            low = middle;
            count = failing;
        } else {
            high = middle;
            certain += failing;
            doubted += failing;
            count -= failing;
        }
    }
    return high == highest ? INFINITY : high;
}
