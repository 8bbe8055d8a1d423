/* The options that describe the fading of a link in `beamlink fade`. */
#pragma once

#include "air/fader.h"
#include "input/files.h"
#include "options/arguments.h"

extern const bl_flag_table bl_fader_flags;

/* Reads the model and the band into a spec that has its sample rate, and logs what the user should
 * doubt. The model must have these antennas. The spec's recording is for the caller to free, also
 * after a failure. */
bool bl_fader_spec_read(bl_fader_spec *spec, const bl_settings *settings, const bl_files *files,
                        int tx_antennas, int rx_antennas, bl_error *error);
