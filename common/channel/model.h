/* A radio channel, apart from any link that may use it: its antennas, its paths, and how they fade.
 * `run`, `tunnel` and `fade` all describe their channel with this type. */
#pragma once

#include "channel/profiles.h"

#include <stddef.h>
#include <stdint.h>

typedef enum { BL_RAYLEIGH, BL_RICIAN, BL_AWGN, BL_RECORDED } bl_fading_kind;

/* The antenna correlations of 3GPP TS 38.101-4, which differ between the base station and the
 * terminal. */
typedef enum { BL_NO_LEVEL, BL_LOW, BL_MEDIUM, BL_MEDIUM_A, BL_HIGH } bl_correlation_level;
typedef enum { BL_BASE_RECEIVES, BL_BASE_TRANSMITS } bl_base_station;

typedef struct {
    int tx_antennas, rx_antennas;
    bl_fading_kind fading;
    double k_factor_db;                     /* of a Rician channel */
    double tx_correlation, rx_correlation;  /* between neighbouring antennas */
    bl_correlation_level correlation_level; /* in their place */
    bl_base_station base_station;
    double doppler;         /* the largest shift in hertz, or NaN for none */
    bl_multipath multipath; /* for recorded paths, their mean profile */

    /* Of a CDL. */
    bl_antenna_array arrays[BL_SIDES];
    bl_direction_angles motion; /* of the receiver */

    /* A recorded channel replays frame f % recorded_count as frame f. */
    size_t recorded_count;
    uint32_t recorded_crc;
    int recorded_subcarriers; /* matrices in each recorded frame, or 0 if it is flat */
    /* Or each recorded frame is a snapshot of paths, as channel/snapshots.h lays it out. */
    int recorded_paths, recorded_delays; /* the second is of each path */
    double snapshot_interval;            /* seconds, or NaN if the snapshots have no times */
} bl_channel_model;

enum { BL_MAX_RECORDED_PATHS = 4096 };

/* Whether the channel is random, and not fixed or recorded. */
static inline bool bl_channel_fades(const bl_channel_model *model)
{
    return model->fading == BL_RAYLEIGH || model->fading == BL_RICIAN;
}

/* Whether the channel is a CDL, whose rays meet two arrays. */
static inline bool bl_channel_has_arrays(const bl_channel_model *model)
{
    return bl_profile_clusters(model->multipath.profile) != NULL;
}

/* Whether the channel is recorded paths whose snapshots follow each other in time. */
static inline bool bl_channel_is_timed(const bl_channel_model *model)
{
    return model->recorded_paths && model->snapshot_interval > 0;
}

/* Whether the antennas of either side are correlated. */
static inline bool bl_channel_is_correlated(const bl_channel_model *model)
{
    return model->tx_correlation > 0 || model->rx_correlation > 0 ||
           model->correlation_level > BL_LOW;
}

/* The entries of one matrix, which has a row for each receive antenna. */
static inline size_t bl_channel_entries(const bl_channel_model *model)
{
    return (size_t)model->rx_antennas * (size_t)model->tx_antennas;
}

/* The correlation of a scattered path with itself so many seconds earlier: J0(2 pi fd t). It is 1
 * if the age or the Doppler shift is 0 or NaN. */
double bl_channel_correlation(const bl_channel_model *model, double age_seconds);

/* The complex numbers in one frame of a recording. */
size_t bl_recorded_entries(const bl_channel_model *model);

/* The matrices in the whole of a recording. */
size_t bl_recorded_matrices(const bl_channel_model *model);
