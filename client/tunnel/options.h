/* The options of `beamlink tunnel`. */
#pragma once

#include "air/trace.h"
#include "options/arguments.h"
#include "options/config.h"
#include "tunnel/device.h"

extern const bl_flag_table bl_tunnel_flags;

/* Starts as {0}. */
typedef struct {
    bl_device_name devices[2];
    bl_config config;
    float complex *recording;
    bl_trace trace;
    double frame_seconds, seconds; /* the second is infinite unless it is given */
    int retries, queue;
    bool is_dry;
} bl_tunnel_options;

/* Reads and checks the options, and the files that they name. Free the options even if this fails.
 */
bool bl_tunnel_options_read(bl_tunnel_options *options, const bl_settings *settings,
                            bl_error *error);

/* Frees the recording and the SNR trace. */
void bl_tunnel_options_free(bl_tunnel_options *options);
