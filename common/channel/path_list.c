#include "channel/path_list.h"

#include "channel/rays.h"

#include <math.h>

/* The elements favour some clusters. One factor brings the total back to 1. */
static void weigh_by_arrays(const bl_channel_model *model, bl_path *paths, int count)
{
    double total = 0;
    for (int i = 0; i < count; i++) {
        paths[i].array_gain = bl_rays_mean_gain(model, &paths[i]);
        paths[i].power *= paths[i].array_gain;
        total += paths[i].power;
    }
    for (int i = 0; i < count; i++)
        paths[i].power /= total;
}

int bl_channel_paths(const bl_channel_model *model, double sample_rate,
                     bl_path paths[BL_MAX_CHANNEL_PATHS])
{
    int count = bl_multipath_paths(&model->multipath, sample_rate, paths);
    if (model->fading == BL_RICIAN) {
        const double k = pow(10, model->k_factor_db / 10);
        for (int i = 0; i < count; i++)
            paths[i].power /= k + 1;
        paths[count++] = (bl_path){.power = k / (k + 1), .is_line_of_sight = true};
    }
    for (int i = 0; i < count; i++)
        paths[i].number = i;
    if (bl_channel_has_arrays(model))
        weigh_by_arrays(model, paths, count);
    return count;
}
