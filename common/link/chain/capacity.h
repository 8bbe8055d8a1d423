/* What a link's channel could carry with Gaussian symbols and the best code, from draws of it.
 *
 * A frame's capacity is the mean over its subcarriers of the sum of log2(1 + power * gain), where
 * the gains are the squared singular values of H. The powers on each subcarrier add up to the SNR.
 */
#pragma once

#include "link/link.h"

typedef enum {
    BL_EQUAL_ANTENNAS, /* each transmit antenna has the same, which needs no feedback */
    BL_WATERFILLED,    /* over each subcarrier's gains */
    BL_ALLOCATIONS
} bl_allocation;

typedef struct {
    size_t frames;
    bool is_whole; /* these are all the frames that the channel has, and no sample of them */
    size_t subcarriers;
    int rank, tx_antennas;
    float *gains;      /* [frame][subcarrier][rank] */
    uint32_t *doubted; /* work space, with a place for each frame */
} bl_gains;

/* Draws the gains of as many frames as take about a second. The smaller side must have at most
 * BL_MAX_STREAMS antennas. `recording` holds a recorded channel's matrices. If the arena runs out
 * of memory it sets arena->failed. */
bl_gains bl_gains_draw(bl_arena *arena, const bl_kernels *kernels, const bl_link *link,
                       const float complex *recording);

/* A link that has only this one's channel and subcarriers. Each of its frames is a fresh draw, or
 * the next of a recording. */
bl_link bl_link_of_channel(const bl_link *link);

/* As bl_gains_draw, but only enough for the ergodic capacity, which takes some milliseconds. */
bl_gains bl_gains_draw_for_mean(bl_arena *arena, const bl_kernels *kernels, const bl_link *link,
                                const float complex *recording);

/* One frame's capacity in bits for each use, at an SNR that is not in dB. */
double bl_frame_capacity(const bl_gains *gains, size_t frame, bl_allocation allocation, double snr);

/* The least SNR, in dB, at which no more than `outages` frames have a capacity below `bits`. It is
 * infinite if there is none. */
double bl_outage_snr_db(const bl_gains *gains, bl_allocation allocation, double bits,
                        size_t outages);
