/* The options that describe the channel of `beamlink fade`. */
#pragma once

#include "channel/fader.h"
#include "input/files.h"
#include "options/arguments.h"

extern const bl_flag_table bl_fader_flags;

typedef struct {
    bl_fader_spec spec;
    bool knows_rate;
    double snr_db; /* NaN for no noise */
    double signal_power;
} bl_fader_options;

/* Reads the channel's options, and logs what the user should doubt. The antennas are as many as the
 * ports. `recorded_rate` is the inputs' own sample rate, or NaN. */
bool bl_fader_options_read(bl_fader_options *options, const bl_settings *settings,
                           const bl_files *files, int inputs, int outputs, double recorded_rate,
                           bl_error *error);

/* Frees any paths that were read, also after a failure. */
void bl_fader_options_free(bl_fader_options *options);
