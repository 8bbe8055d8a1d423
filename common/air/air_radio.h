/* A radio as the air sees it: what it has sent, at a power of 1 if its own is known, and what it
 * hears, with its noise. */
#pragma once

#include "air/control.h"
#include "air/history.h"

/* The caller fills in the first block, and leaves the rest as zeros. */
typedef struct {
    int tx_antennas, rx_antennas; /* either may be 0 */
    /* The samples are divided by the root of this. It is the mean |x|^2, summed over the antennas.
     */
    double power;
    /* If above 0, the power is the mean of the active samples so far, until there are so many. A
     * sample is active unless all antennas send exactly 0. */
    uint64_t samples_to_measure;
    bl_control noise_power; /* -infinity for no noise */
    uint64_t noise_key;

    uint64_t active_samples;
    double energy;       /* of all that it has sent, before the division */
    double noise_energy; /* the sum of the noise's variance over all samples so far */
    bl_history sent;
    bl_waveforms chunk, heard;
} bl_air_radio;

/* Takes the radio's memory, with so many samples of history. Returns false if the arena has run
 * out. */
bool bl_air_radio_start(bl_air_radio *radio, bl_arena *arena, size_t history);

/* Takes up to BL_CHUNK samples of each transmit antenna, from sample `offset` of the arrays on. An
 * antenna whose array is NULL is silent. */
void bl_air_radio_send(bl_air_radio *radio, const float complex *const *in, size_t offset,
                       size_t samples);

/* Writes `heard` with the noise of the samples from number `first` on, from sample `offset` of the
 * arrays on. An antenna whose array is NULL is left out. */
void bl_air_radio_receive(bl_air_radio *radio, const bl_kernels *kernels, uint64_t first,
                          size_t samples, float complex *const *out, size_t offset);
