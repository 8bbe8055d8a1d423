#include "channel/line_fading.h"

#include "channel/snapshots.h"

void bl_line_draw(const bl_channel_model *model, const bl_kernels *kernels, bl_fading_source source,
                  const bl_delay_line *line, bl_instants when, bl_path_matrices out)
{
    if (model->recorded_paths) {
        bl_snapshots_draw(model, line, source, when, 0, out.now);
        if (out.earlier)
            bl_snapshots_draw(model, line, source, when, out.age_seconds, out.earlier);
        return;
    }
    const size_t stride = BL_LANES * bl_channel_entries(model);
    for (int p = 0; p < line->count; p++) {
        bl_fading_draw(model, kernels, source, &line->paths[p].path, when, out);
        out.now += stride;
        out.earlier = out.earlier ? out.earlier + stride : NULL;
    }
}
