#include "link/reception.h"

#include "channel/delay_line.h"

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
