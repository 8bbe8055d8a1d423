#include "link/transmitter/beamformer.h"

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
