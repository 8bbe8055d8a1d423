#include "air/air.h"

#include <math.h>
#include <stdlib.h>

uint64_t bl_air_update(bl_air *air)
{
    uint64_t due = UINT64_MAX;
    for (bl_air_radio *radio = air->radios; radio < air->radios + air->radio_count; radio++) {
        if (radio->noise_power.due <= air->samples)
            bl_control_update(&radio->noise_power, air->samples, air->sample_rate);
        due = BL_MIN(due, radio->noise_power.due);
    }
    for (int i = 0; i < air->link_count; i++) {
        const uint64_t link_due = bl_air_link_update(&air->links[i], air->samples);
        due = BL_MIN(due, link_due);
    }
    return due;
}

bool bl_air_start(bl_air *air, bl_arena *arena, const bl_kernels *kernels)
{
    const size_t history = (size_t)ceil(air->longest_delay * air->sample_rate) + BL_DELAY_REACH;
    air->kernels = kernels;
    for (int i = 0; i < air->radio_count; i++)
        if (!bl_air_radio_start(&air->radios[i], arena, history))
            return false;
    for (int i = 0; i < air->link_count; i++)
        if (!bl_air_link_start(&air->links[i], arena, kernels))
            return false;
    bl_air_update(air);
    return true;
}

static void carry_chunk(bl_air *air, const bl_radio_arrays *arrays, size_t offset, size_t samples)
{
    for (int i = 0; i < air->radio_count; i++) {
        bl_air_radio *radio = &air->radios[i];
        bl_air_radio_send(radio, arrays[i].sent, offset, samples);
        bl_waveforms_clear(radio->heard, radio->rx_antennas, samples);
    }
    for (bl_air_link *link = air->links; link < air->links + air->link_count; link++)
        bl_air_link_carry(link, &air->radios[link->from].sent, samples,
                          air->radios[link->to].heard);
    for (int i = 0; i < air->radio_count; i++)
        bl_air_radio_receive(&air->radios[i], air->kernels, air->samples, samples, arrays[i].heard,
                             offset);
    air->samples += samples;
}

void bl_air_carry(bl_air *air, const bl_radio_arrays *arrays, size_t samples)
{
    for (size_t offset = 0; offset < samples;) {
        const uint64_t until_change = bl_air_update(air) - air->samples;
        const size_t count = (size_t)BL_MIN(BL_MIN(samples - offset, BL_CHUNK), until_change);
        carry_chunk(air, arrays, offset, count);
        offset += count;
    }
}

void bl_air_free_traces(bl_air *air)
{
    for (int i = 0; i < air->radio_count; i++)
        free(air->radios[i].noise_power.trace.rows);
    for (int i = 0; i < air->link_count; i++)
        for (bl_quantity quantity = 0; quantity < BL_LINK_QUANTITIES; quantity++)
            free(air->links[i].controls[quantity].trace.rows);
}
