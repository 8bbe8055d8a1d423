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

/* Names one of an array's entries and its fault in the error. Always returns false. */
bool bl_refuse_entry(const bl_array *array, size_t index, const char *fault, bl_error *error);

/* Checks that one of an array's entries can be a channel's gain. */
bool bl_check_gain(const bl_array *array, size_t index, bool normalizes, bl_error *error);

/* Finds the factor that all gains get, of which so many paths make up one entry of H. It is 1
 * unless they are normalized. Returns false if they are too weak to use. */
bool bl_choose_gain_scale(const double complex *gains, size_t count, size_t paths, bool normalizes,
                          double *scale, bl_error *error);
