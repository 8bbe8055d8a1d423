/* The user's recorded channel matrices. */
#pragma once

#include "input/array.h"
#include "net/envelope.h"
#include "options/config.h"

enum { BL_MOST_CHANNEL_VALUES = BL_MAX_RECORDING_BYTES / sizeof(float complex) };

typedef struct {
    bl_channel_order order; /* if unstated, MATLAB's files have their frames last */
    bool normalizes;
} bl_channel_reading;

typedef struct {
    size_t count, subcarriers, rx_antennas, tx_antennas;
    bl_channel_order order; /* as it was read; unstated where the shape leaves no choice */
    bool may_be_misread;    /* the other order is at least as likely */
    char note[300];         /* how an unusual array was read, or "" */
    /* [count][subcarrier][rx][tx], for the caller to free even after a failure */
    float complex *matrices;
} bl_channel_file;

bool bl_channel_file_read(bl_channel_file *file, const bl_array *array, bl_channel_reading reading,
                          bl_error *error);
