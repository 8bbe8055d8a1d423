/* One direction of a link between two radios. What the one has sent is delayed, faded, scaled and
 * shifted in frequency, in that order, and is added to what the other hears. */
#pragma once

#include "air/control.h"
#include "air/delay.h"
#include "air/fader.h"
#include "air/mixer.h"

/* The caller fills in the first three lines, and leaves the rest as zeros. */
typedef struct {
    int from, to; /* the radios' numbers */
    bl_fader_spec channel;
    bl_control controls[BL_LINK_QUANTITIES];

    double energy;           /* that it has brought to the mean receive antenna so far */
    uint64_t active_samples; /* at which it has brought anything but 0 */
    int rx_antennas;
    const bl_kernels *kernels;
    bl_delay delay;
    bl_fader *fader;
    bl_mixer mixer;
} bl_air_link;

/* Takes the link's memory. Returns false if the arena has run out. */
bool bl_air_link_start(bl_air_link *link, bl_arena *arena, const bl_kernels *kernels);

/* Brings the controls up to this sample. Returns the sample at which that must be done next. */
uint64_t bl_air_link_update(bl_air_link *link, uint64_t sample);

/* Adds what arrives of the newest samples that were sent to `heard`. */
void bl_air_link_carry(bl_air_link *link, const bl_history *sent, size_t samples,
                       bl_waveforms heard);
