#include "link/transmitter/precoder.h"

static void round_angles(const bl_feedback *feedback, int antennas, int streams, int lanes,
                         bl_lanes *precoder)
{
    double complex v[BL_MAX_ANTENNAS * BL_MAX_STREAMS];
    for (int lane = 0; lane < lanes; lane++) {
        for (int i = 0; i < antennas * streams; i++)
            v[i] = bl_lanes_get(&precoder[i], lane);
        bl_givens_round(v, antennas, streams, feedback->psi_bits, feedback->phi_bits);
        for (int i = 0; i < antennas * streams; i++)
            bl_lanes_set(&precoder[i], lane, (float complex)v[i]);
    }
}

void bl_precoder_choose(const bl_framing *framing, const bl_kernels *kernels, const bl_lanes *feedback,
                        double noise, int lanes, bl_lanes *precoder)
{
    const bl_link *link = framing->link;
    const int nt = link->channel.tx_antennas, nr = link->channel.rx_antennas;
    const int streams = framing->format->grouping.streams;
    if (framing->format->grouping.scheme == BL_OPEN_LOOP) {
        for (int i = 0; i < nt * streams; i++)
            bl_lanes_fill(&precoder[i], i / streams == i % streams);
    } else if (link->feedback.codebook) {
        bl_codebook_choose(kernels, feedback, nr, nt, streams, noise, lanes, precoder);
    } else {
        kernels->right_singular_vectors(feedback, nr, nt, streams, lanes, precoder);
    }
    if (link->feedback.psi_bits)
        round_angles(&link->feedback, nt, streams, lanes, precoder);
}
