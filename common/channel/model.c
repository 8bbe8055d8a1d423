#include "channel/model.h"

#include <math.h>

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
    if (model->recorded_paths)
        return (size_t)model->recorded_paths *
               (bl_channel_entries(model) + (size_t)model->recorded_delays);
    return matrices_in_a_frame(model) * bl_channel_entries(model);
}

size_t bl_recorded_matrices(const bl_channel_model *model)
{
    return matrices_in_a_frame(model) * model->recorded_count;
}
