#include "air/air_link.h"

#include <math.h>

static void apply_control(bl_air_link *link, bl_quantity quantity)
{
    const double value = link->controls[quantity].value, rate = link->channel.sample_rate;
    if (quantity == BL_GAIN)
        link->mixer.amplitude = pow(10, value / 20);
    else if (quantity == BL_DELAY)
        bl_delay_set(&link->delay, value * rate);
    else if (quantity == BL_FREQUENCY_SHIFT)
        bl_mixer_set_shift(&link->mixer, value / rate);
    else if (bl_channel_fades(&link->channel.model))
        bl_fader_set_doppler(link->fader, value);
}

bool bl_air_link_start(bl_air_link *link, bl_arena *arena, const bl_kernels *kernels)
{
    const bl_channel_model *model = &link->channel.model;
    const bool is_reversed = link->channel.is_reversed;
    link->kernels = kernels;
    link->rx_antennas = is_reversed ? model->tx_antennas : model->rx_antennas;
    link->delay = bl_delay_take(arena, is_reversed ? model->rx_antennas : model->tx_antennas);
    link->fader = bl_fader_create(arena, kernels, &link->channel);
    if (arena->failed)
        return false;
    for (bl_quantity quantity = 0; quantity < BL_LINK_QUANTITIES; quantity++)
        apply_control(link, quantity);
    return true;
}

uint64_t bl_air_link_update(bl_air_link *link, uint64_t sample)
{
    uint64_t due = UINT64_MAX;
    for (bl_quantity quantity = 0; quantity < BL_LINK_QUANTITIES; quantity++) {
        bl_control *control = &link->controls[quantity];
        if (control->due <= sample && bl_control_update(control, sample, link->channel.sample_rate))
            apply_control(link, quantity);
        due = BL_MIN(due, control->due);
    }
    return due;
}

static unsigned count_active(bl_waveforms faded, size_t samples)
{
    const float *re = bl_waveform_part(faded, 0), *im = bl_waveform_part(faded, 1);
    unsigned active = 0;
    for (size_t n = 0; n < samples; n++)
        active += (re[n] != 0) | (im[n] != 0);
    return active;
}

void bl_air_link_carry(bl_air_link *link, const bl_history *sent, size_t samples,
                       bl_waveforms heard)
{
    bl_delay_read(&link->delay, link->kernels, sent, samples, bl_fader_input(link->fader));
    const bl_waveforms faded = bl_fader_apply(link->fader, samples);
    bl_mixer_add(&link->mixer, faded, link->rx_antennas, samples, heard);
    link->active_samples += count_active(faded, samples);
    link->energy += link->mixer.amplitude * link->mixer.amplitude *
                    bl_waveforms_energy(faded, link->rx_antennas, samples) / link->rx_antennas;
}
