/* Each symbol has an SINR after a linear receiver. A search over several symbols does better than
 * that, but falls short of their joint capacity, and the prediction lies between the two. */
#include "link/adaptation/predictor.h"

#include "base/error.h"
#include "link/adaptation/information.h"
#include "link/reception.h"
#include "link/transmitter/beamformer.h"

#include <math.h>

/* One subcarrier in each of NR's resource blocks is enough to follow any usual channel. */
enum { SUBCARRIERS_FOR_A_SAMPLE = 12 };

/* Of one stream on the sampled subcarriers of a tile, in bits. */
typedef struct {
    bl_reals linear;   /* its capacity after a linear receiver */
    bl_reals headroom; /* what a search could add at most */
} capacities;

struct bl_predictor {
    const bl_kernels *kernels;
    bl_link link;
    bl_beamformer beamformer;
    double floor; /* what the receiver adds to N0 at any SNR */
    size_t samples, tiles;
    bl_lanes *h, *precoder, *effective, *columns, *combiner;
    capacities *found; /* [tile][stream] */
};

bl_predictor *bl_predictor_create(bl_arena *arena, const bl_kernels *kernels, const bl_link *link)
{
    bl_predictor *p = BL_TAKE(arena, 1, bl_predictor);
    if (!p)
        return NULL;
    const size_t streams = (size_t)link->format.grouping.streams, used = bl_link_subcarriers(link);
    const size_t nt = (size_t)link->channel.tx_antennas, nr = (size_t)link->channel.rx_antennas;
    p->kernels = kernels;
    p->link = *link;
    const bl_framing framing = bl_link_framing(&p->link);
    p->beamformer = bl_beamformer_of(&framing, kernels);
    p->floor = bl_interference_allowance(link, &link->format);
    if (!isnan(link->csi.error_db))
        p->floor += (double)streams * pow(10, link->csi.error_db / 10);
    p->tiles = BL_MAX(used / SUBCARRIERS_FOR_A_SAMPLE / BL_LANES, 1);
    p->samples = BL_MIN(p->tiles * BL_LANES, used);
    p->h = BL_TAKE(arena, nr * nt, bl_lanes);
    p->precoder = BL_TAKE(arena, nt * streams, bl_lanes);
    p->effective = BL_TAKE(arena, nr * streams, bl_lanes);
    p->columns = BL_TAKE(arena, nr * streams, bl_lanes);
    p->combiner = BL_TAKE(arena, nr * streams, bl_lanes);
    p->found = BL_TAKE(arena, p->tiles * streams, capacities);
    return arena->failed ? NULL : p;
}

static int lanes_of(const bl_predictor *p)
{
    return (int)BL_MIN(p->samples, BL_LANES);
}

/* Loads H of a tile's samples, or of the middles of their groups of so many subcarriers. */
static void load(const bl_predictor *p, const float complex *feedback, size_t tile, size_t group)
{
    const size_t used = bl_link_subcarriers(&p->link),
                 entries = bl_channel_entries(&p->link.channel);
    bl_lane_strides where = {.lanes = lanes_of(p), .step = 1};
    for (size_t lane = 0; lane < (size_t)where.lanes; lane++) {
        const size_t sample = (2 * (tile * BL_LANES + lane) + 1) * used / (2 * p->samples);
        const size_t first = sample - sample % group;
        where.starts[lane] = (first + BL_MIN(group, used - first) / 2) * entries;
    }
    p->kernels->gather(&where, feedback, entries, p->h);
}

/* The capacities of the first `count` streams after an MMSE filter, with the others taken away. */
static void equalize(const bl_predictor *p, int count, double noise, bl_reals *bits)
{
    const int nr = p->link.channel.rx_antennas, streams = p->link.format.grouping.streams;
    for (int i = 0; i < nr * count; i++)
        p->columns[i] = p->effective[i / count * streams + i % count];
    p->kernels->equalize(p->columns, nr, count, noise, lanes_of(p), p->combiner, bits);
    for (int s = 0; s < count; s++)
        for (int lane = 0; lane < lanes_of(p); lane++)
            bits[s].lane[lane] = log2f(1 + bits[s].lane[lane] * bits[s].lane[lane] / (float)noise);
}

/* A precoder spreads each symbol over its streams, so a linear receiver leaves each with their mean
 * squared error. The difference from their mean capacity is left for the search. */
static void spread_over(unsigned precoded, int lanes, capacities *streams)
{
    const float count = (float)__builtin_popcount(precoded);
    for (int lane = 0; lane < lanes; lane++) {
        float error = 0, total = 0;
        for (unsigned left = precoded; left; left &= left - 1) {
            const capacities *c = &streams[__builtin_ctz(left)];
            error += exp2f(-c->linear.lane[lane]);
            total += c->linear.lane[lane] + c->headroom.lane[lane];
        }
        const float linear = -log2f(error / count);
        for (unsigned left = precoded; left; left &= left - 1) {
            streams[__builtin_ctz(left)].linear.lane[lane] = linear;
            streams[__builtin_ctz(left)].headroom.lane[lane] = total / count - linear;
        }
    }
}

/* The joint capacity is the sum of what each stream has once the later ones are cancelled. */
static void add_joint_headroom(const bl_predictor *p, double noise, capacities *found)
{
    const int streams = p->link.format.grouping.streams;
    for (int count = 1; count < streams; count++) {
        bl_reals bits[BL_MAX_STREAMS];
        equalize(p, count, noise, bits);
        for (int lane = 0; lane < lanes_of(p); lane++) {
            const float gain = bits[count - 1].lane[lane] - found[count - 1].linear.lane[lane];
            for (int s = 0; s < streams; s++)
                found[s].headroom.lane[lane] += gain / (float)streams;
        }
    }
}

/* Both of Alamouti's symbols gather all of the channel's energy. */
static void combine_alamouti(const bl_predictor *p, double noise, capacities *found)
{
    bl_reals energy = {0};
    for (size_t i = 0; i < bl_channel_entries(&p->link.channel); i++)
        bl_lanes_add_energy(&energy, &p->h[i]);
    for (int lane = 0; lane < lanes_of(p); lane++)
        found[0].linear.lane[lane] = log2f(1 + energy.lane[lane] / (float)noise);
    found[1] = found[0];
}

static void look_at_tile(bl_predictor *p, const float complex *feedback, size_t tile, double noise)
{
    const bl_link *link = &p->link;
    const bl_grouping *g = &link->format.grouping;
    const size_t group = (size_t)BL_MAX(link->feedback.group, 1);
    capacities *found = p->found + tile * (size_t)g->streams;
    load(p, feedback, tile, group);
    if (g->scheme == BL_ALAMOUTI) {
        combine_alamouti(p, noise, found);
        return;
    }
    bl_beamformer_choose(&p->beamformer, p->h, noise, lanes_of(p), p->precoder);
    if (group > 1)
        load(p, feedback, tile, 1);
    bl_multiply(p->kernels, p->h, p->precoder, link->channel.rx_antennas, link->channel.tx_antennas,
                g->streams, lanes_of(p), p->effective);
    bl_reals bits[BL_MAX_STREAMS];
    equalize(p, g->streams, noise, bits);
    for (int s = 0; s < g->streams; s++)
        found[s] = (capacities){.linear = bits[s]};
    if (bl_detects_jointly(link, &link->format))
        add_joint_headroom(p, noise, found);
    if (g->precoded)
        spread_over(g->precoded, lanes_of(p), found);
}

void bl_predictor_look(bl_predictor *predictor, const float complex *feedback, double snr_db,
                       double margin_db)
{
    const double noise = (bl_format_noise(&predictor->link.format, snr_db) + predictor->floor) *
                         pow(10, margin_db / 10);
    for (size_t tile = 0; tile < predictor->tiles; tile++)
        look_at_tile(predictor, feedback, tile, noise);
}

/* The share of the headroom that a search gains. Where the noise spans many points, the other
 * symbols might as well be Gaussian and it gains nothing. `load` is the capacity with all of the
 * headroom, over the bits of a symbol. The line was fitted to the SNRs that pc, fp and multiplexing
 * need on fixed 2x2 and 4x4 channels, from MCS 3 to 26. They scatter around it by about 0.15. */
static float gained_share(float load)
{
    const float first_load = 0.45f, slope = 0.9f;
    return fminf(fmaxf(slope * (load - first_load), 0), 1);
}

double bl_predictor_information(const bl_predictor *predictor, int symbol_bits)
{
    const bl_predictor *p = predictor;
    const size_t rows = p->tiles * (size_t)p->link.format.grouping.streams;
    const bool searches = p->link.detection.method != BL_ZERO_FORCING;
    float sum = 0;
    for (const capacities *c = p->found; c < p->found + rows; c++)
        for (int lane = 0; lane < lanes_of(p); lane++) {
            const float linear = c->linear.lane[lane];
            const float headroom = searches ? c->headroom.lane[lane] : 0;
            const float share = gained_share((linear + headroom) / (float)symbol_bits);
            sum += bl_bit_information(symbol_bits, linear + share * headroom);
        }
    return sum / (double)rows / lanes_of(p);
}
