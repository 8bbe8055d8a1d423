/* The user's recorded channel matrices. */
#pragma once

#include "input/channel_axes.h"
#include "net/envelope.h"

enum { BL_MOST_CHANNEL_VALUES = BL_MAX_RECORDING_BYTES / sizeof(float complex) };

/* What the options say of the file. */
typedef struct {
    bl_channel_order order;
    const char *axes;             /* the value of --channel-axes, or NULL */
    const char *kept_subcarriers; /* the value of --channel-keep-subcarriers, or NULL */
    bool normalizes;
} bl_channel_reading;

typedef struct {
    size_t count, subcarriers, rx_antennas, tx_antennas;
    bl_channel_axes axes; /* of the array that they came from */
    char note[300];       /* how the array was read, or "" if the options stated that */
    /* [count][subcarrier][rx][tx], for the caller to free even after a failure */
    float complex *matrices;
} bl_channel_file;

/* Checks the array's values, and sorts them into matrices. */
bool bl_channel_file_read(bl_channel_file *file, const bl_array *array, bl_channel_reading reading,
                          bl_error *error);
