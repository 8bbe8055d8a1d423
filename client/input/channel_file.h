/* The user's recorded channel matrices. */
#pragma once

#include "options/config.h"

typedef struct {
    bl_channel_order order;
    bool normalizes;
} bl_channel_reading;

typedef struct {
    size_t count, subcarriers, rx_antennas, tx_antennas;
    float complex
        *matrices; /* [count][subcarrier][rx][tx], for the caller to free even after a failure */
} bl_channel_file;

bool bl_channel_file_load(bl_channel_file *file, const char *path, bl_channel_reading reading,
                          bl_error *error);

/* Whether a shape that was read as frames x Nr x Nt is at least as likely Nr x Nt x frames. */
bool bl_channel_file_may_be_frames_last(const bl_channel_file *file);
