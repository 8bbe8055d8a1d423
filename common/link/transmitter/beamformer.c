#include "link/transmitter/beamformer.h"

#include <math.h>
#include <string.h>

bl_beamformer bl_beamformer_of(const bl_framing *framing, const bl_kernels *kernels)
{
    bl_beamformer b = {.kernels = kernels,
                       .link = framing->link,
                       .grouping = &framing->format->grouping,
                       .power = &framing->format->power};
    if (b.link->feedback.codebook)
        b.codebook = bl_codebook_list(b.link->channel.tx_antennas, b.grouping->streams);
    return b;
}

static void waterfill(const bl_beamformer *b, const bl_lanes *feedback, double noise, int lanes,
                      bl_lanes *precoder)
{
    const int nt = b->link->channel.tx_antennas, nr = b->link->channel.rx_antennas;
    const int streams = b->grouping->streams;
    bl_lanes effective[nr * streams];
    bl_multiply(b->kernels, feedback, precoder, nr, nt, streams, lanes, effective);
    bl_power_apply_waterfilling(effective, nr, nt, streams, noise, lanes, precoder);
}

void bl_beamformer_choose(const bl_beamformer *beamformer, const bl_lanes *feedback, double noise,
                          int lanes, bl_lanes *precoder)
{
    const bl_beamformer *b = beamformer;
    const int nt = b->link->channel.tx_antennas, nr = b->link->channel.rx_antennas;
    const int streams = b->grouping->streams;
    if (!bl_scheme_has_feedback(b->grouping->scheme)) {
        for (int i = 0; i < nt * streams; i++)
            bl_lanes_fill(&precoder[i], i / streams == i % streams);
    } else if (b->link->feedback.codebook) {
        bl_codebook_choose(b->kernels, &b->codebook, feedback, nr, noise, lanes, precoder);
    } else {
        b->kernels->right_singular_vectors(feedback, nr, nt, streams, lanes, precoder);
    }
    if (b->link->feedback.psi_bits)
        bl_givens_round_lanes(b->kernels, &b->link->feedback, nt, streams, lanes, precoder);
    if (b->power->rule == BL_GIVEN_POWERS)
        bl_power_apply_shares(b->power, nt, precoder);
    else if (b->power->rule == BL_WATERFILLING)
        waterfill(b, feedback, noise, lanes, precoder);
}

bool bl_beams_must_be_smooth(const bl_link *link, const bl_format *format)
{
    return link->estimation.kind == BL_WIENER && bl_scheme_has_feedback(format->grouping.scheme) &&
           link->feedback.group <= 1 && !link->feedback.codebook;
}

/* Both columns have their entries `stride` apart. */
static void align_column(const bl_lanes *before, int before_lane, bl_lanes *column, int lane,
                         size_t entries, size_t stride)
{
    float complex product = 0;
    for (size_t i = 0; i < entries; i += stride)
        product += bl_lanes_get(&before[i], before_lane) * conjf(bl_lanes_get(&column[i], lane));
    const float size = sqrtf(crealf(product) * crealf(product) + cimagf(product) * cimagf(product));
    if (size > 0)
        for (size_t i = 0; i < entries; i += stride)
            bl_lanes_set(&column[i], lane, bl_lanes_get(&column[i], lane) * (product / size));
}

void bl_beams_align(const bl_framing *framing, size_t tile, int lanes, bl_lanes *neighbour,
                    bl_lanes *precoder)
{
    const size_t streams = (size_t)framing->format->grouping.streams;
    const size_t entries = (size_t)framing->link->channel.tx_antennas * streams;
    for (size_t s = 0; s < streams; s++)
        for (int lane = 0; lane < lanes; lane++) {
            if (framing->is_wide && lane > 0)
                align_column(precoder + s, lane - 1, precoder + s, lane, entries, streams);
            else if (tile > 0)
                align_column(neighbour + s, framing->is_wide ? BL_LANES - 1 : lane, precoder + s,
                             lane, entries, streams);
        }
    memcpy(neighbour, precoder, entries * sizeof *precoder);
}
