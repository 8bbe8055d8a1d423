#include "link/replay.h"

#include "base/error.h"
#include "link/drops.h"
#include "link/framing.h"

#include <math.h>

static double frame_seconds(const bl_link *link)
{
    const bl_framing framing = bl_link_framing(link);
    return bl_link_is_paced(link)
               ? link->frame_seconds
               : (double)framing.sizes.symbols * bl_framing_symbol_seconds(&framing);
}

uint64_t bl_link_pass_frames(const bl_link *link)
{
    const double most = 1e15;
    const bl_channel_model *model = &link->channel;
    if (!bl_channel_is_timed(model))
        return model->recorded_count;
    const double seconds = (double)(model->recorded_count - 1) * model->snapshot_interval;
    return (uint64_t)fmin(fmax(round(seconds / frame_seconds(link)), 1), most);
}

double bl_whole_passes(const bl_link *link, double frames)
{
    const double pass = fmax((double)bl_link_pass_frames(link), 1);
    return ceil(frames / pass) * pass;
}

bl_snapshot_range bl_batch_recorded_range(const bl_link *link, bl_batch batch)
{
    const bl_channel_model *model = &link->channel;
    const uint64_t length = bl_link_drop_length(link);
    const bool turns_back = !bl_link_is_paced(link) && bl_link_has_drops(link) &&
                            batch.first_frame % length + (uint64_t)batch.frames > length;
    const int64_t first = bl_link_replayed_frame(link, batch.first_frame);
    if (turns_back)
        return (bl_snapshot_range){.count = model->recorded_count};
    if (!bl_channel_is_timed(model))
        return (bl_snapshot_range){.first = first,
                                   .count = BL_MIN((size_t)batch.frames, model->recorded_count)};
    const double step = frame_seconds(link);
    return bl_snapshots_between(model, (double)first * step - fmax(link->csi.delay_seconds, 0),
                                ((double)first + batch.frames) * step);
}
