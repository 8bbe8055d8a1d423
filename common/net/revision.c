#include "net/revision.h"

#include "link/batch.h"
#include "link/reception.h"

bl_revision bl_link_revision(const bl_link *link)
{
    enum { FIRST_MOST_ANTENNAS = 8, FIRST_MOST_BITS = 1000000, FIRST_MOST_OFDM_BYTES = 32 << 20 };
    const bl_format *format = &link->format;
    const bool has_low_rate =
        format->code.family == BL_LDPC && 5 * format->code.ldpc.rate[0] < format->code.ldpc.rate[1];
    if (bl_channel_has_arrays(&link->channel) || link->channel.recorded_paths)
        return BL_RAY_REVISION;
    if (bl_link_adapts(link))
        return BL_ADAPTATION_REVISION;
    if (bl_format_is_slot(format) || link->harq.transmissions || bl_link_moves(link) ||
        link->estimation.kind != BL_LEAST_SQUARES || link->channel.correlation_level ||
        has_low_rate)
        return BL_SLOT_REVISION;
    const bl_scheme scheme = format->grouping.scheme;
    if (bl_grouping_is_mixed(&format->grouping) || format->power.rule != BL_EQUAL_POWERS ||
        scheme == BL_MULTIPLEXING || scheme == BL_ALAMOUTI ||
        link->detection.method == BL_PROPAGATION)
        return BL_RIVAL_REVISION;
    if (format->frame_bits > FIRST_MOST_BITS ||
        (link->ofdm.size && bl_link_frame_bytes(link) > FIRST_MOST_OFDM_BYTES))
        return BL_LARGE_FRAME_REVISION;
    if (bl_allows_for_interference(link, format))
        return BL_INTERFERENCE_REVISION;
    if (bl_link_is_paced(link))
        return BL_MOVING_FADING_REVISION;
    if (format->code.family == BL_LDPC || format->grouping.modulations[0] == BL_BPSK ||
        format->grouping.modulations[0] == BL_1024QAM)
        return BL_LDPC_REVISION;
    if (link->ofdm.size || format->pilots || link->feedback.psi_bits || link->feedback.codebook)
        return BL_OFDM_REVISION;
    if (link->channel.tx_antennas > FIRST_MOST_ANTENNAS ||
        link->channel.rx_antennas > FIRST_MOST_ANTENNAS)
        return BL_LARGE_ARRAY_REVISION;
    return link->receiver == BL_ML ? BL_JOINT_DETECTION_REVISION : BL_FIRST_REVISION;
}
