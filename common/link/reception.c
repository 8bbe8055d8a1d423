#include "link/reception.h"

#include "channel/delay_line.h"

#include <math.h>

bool bl_detects_jointly(const bl_link *link, const bl_format *format)
{
    const bl_scheme scheme = format->grouping.scheme;
    const bool nulls_streams =
        scheme == BL_MULTIPLEXING && link->detection.method == BL_ZERO_FORCING;
    return link->receiver == BL_ML || scheme == BL_OPEN_LOOP || nulls_streams;
}

bl_detection bl_detection_for(const bl_link *link, const bl_format *format)
{
    bl_detection detection = link->detection;
    /* A later attempt cannot refine an earlier one's metrics. An LDPC decoder never needs that. */
    detection.is_complete |= bl_link_has_harq(link) && !bl_code_needs_true_llrs(&format->code);
    detection.is_hard = !bl_code_is_soft(&format->code) && !detection.is_complete;
    detection.llr_limit = bl_codec_of(&format->code)->llr_limit;
    return detection;
}

void bl_receiver_layout(const bl_link *link, const bl_format *format, bl_layout *layout)
{
    bl_layout_init(layout, &format->grouping);
    if (bl_detects_jointly(link, format))
        bl_layout_join(layout);
}

bl_search_profile bl_search_for(const bl_link *link, const bl_format *format)
{
    bl_layout layout;
    bl_receiver_layout(link, format, &layout);
    const bl_group *group = &layout.groups[0];
    const bl_detection detection = bl_detection_for(link, format);
    return (bl_search_profile){.method = bl_detection_method(detection, group),
                               .symbols = group->size,
                               .splits = group->splits,
                               .is_lazy = bl_detection_is_lazy(detection, group),
                               .size = bl_search_size(group),
                               .leaves = bl_exhaustive_leaves(group, detection.metric)};
}

bool bl_allows_for_interference(const bl_link *link, const bl_format *format)
{
    return bl_code_needs_true_llrs(&format->code) &&
           bl_paths_exceed_prefix(&link->channel, &link->ofdm);
}

double bl_interference_allowance(const bl_link *link, const bl_format *format)
{
    if (!bl_allows_for_interference(link, format))
        return 0;
    bl_delay_line line;
    bl_delay_line_for_ofdm(&line, &link->channel, &link->ofdm);
    return format->grouping.streams * line.interference;
}

double bl_first_path_seconds(const bl_link *link)
{
    if (!link->ofdm.size || link->channel.recorded_subcarriers)
        return 0;
    bl_delay_line line;
    bl_delay_line_for_ofdm(&line, &link->channel, &link->ofdm);
    return line.lateness / bl_ofdm_sample_rate(&link->ofdm);
}

double bl_rough_share(const bl_link *link, const bl_format *format)
{
    /* Exact beams turn quickly where two singular values come close, and their share was tuned on
     * Wi-Fi links from 2x2 to 4x4. The other two are the errors of a quantised V, which fall by 6
     * dB for each bit. */
    const double of_exact_beams = 0.005, of_angles = 0.7, of_rounded_channels = 3;
    const bl_feedback *feedback = &link->feedback;
    if (!bl_scheme_has_feedback(format->grouping.scheme) || feedback->group > 1 ||
        link->channel.tx_antennas == 1)
        return 0;
    if (feedback->codebook)
        return 1;
    double share = of_exact_beams;
    if (feedback->psi_bits)
        share += of_angles * pow(4, -feedback->psi_bits);
    if (link->csi.bits)
        share += of_rounded_channels * pow(4, -link->csi.bits);
    return fmin(share, 1);
}

double bl_codeword_change(const bl_framing *framing, size_t segment)
{
    const size_t uses = framing->codeword_uses;
    if (!bl_link_moves(framing->link) || uses == 1)
        return 0;
    double sum = 0;
    for (size_t i = 0; i < uses * uses; i++)
        sum += bl_framing_correlation(
            framing, (double)bl_framing_segment_time(framing, segment, i / uses) -
                         (double)bl_framing_segment_time(framing, segment, i % uses));
    return 1 - sum / (double)(uses * uses);
}
