/* From a file of paths to the settings that describe it, which are all that a daemon's workers and
 * a stored result know of it. */
#pragma once

#include "input/path_file.h"
#include "options/settings.h"

/* Adds the file's digest, layout and mean profile. Unless they are given, it also adds the antennas
 * and, with an interval between the snapshots, the Doppler shift that would change a channel as
 * fast. */
bool bl_path_file_describe(const bl_path_file *file, bl_settings *settings, bl_error *error);

/* Checks that the model that the settings gave has the file's antennas. */
bool bl_path_file_check_antennas(const bl_path_file *file, const bl_channel_model *model,
                                 bl_error *error);
