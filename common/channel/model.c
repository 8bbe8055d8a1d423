#include "channel/model.h"

#include <math.h>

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
    return count;
}

double bl_channel_correlation(const bl_channel_model *model, double age_seconds)
{
    const double periods = model->doppler * age_seconds;
    return periods > 0 ? j0(2 * M_PI * periods) : 1;
}

static size_t matrices_in_a_frame(const bl_channel_model *model)
{
    return model->recorded_subcarriers ? (size_t)model->recorded_subcarriers : 1;
}

size_t bl_recorded_entries(const bl_channel_model *model)
{
    return matrices_in_a_frame(model) * bl_channel_entries(model);
}

size_t bl_recorded_matrices(const bl_channel_model *model)
{
    return matrices_in_a_frame(model) * model->recorded_count;
}

double bl_whole_passes(const bl_channel_model *model, double frames)
{
    const double pass = fmax((double)model->recorded_count, 1);
    return ceil(frames / pass) * pass;
}
