/* The user's precoder and channel files. Only the client opens them. */
#pragma once

#include "input/path_file.h"
#include "options/config.h"
#include "options/settings.h"

#include <limits.h>

/* The value of --channel-file that stands for an array in memory. */
#define BL_GIVEN_CHANNELS "<array>"

/* What a command knows of its files. Any of them may be NULL. */
typedef struct {
    const char *scenario; /* its path, to which the paths in it are relative */
    const char *outputs[2];
    const bl_array *channels;
    bool is_for_live_link; /* see bl_live_config_from_settings */
} bl_files;

/* Reads the files that the settings name, and then the configuration. *recording is NULL or for the
 * caller to free. */
bool bl_config_from_files(bl_config *config, float complex **recording, const bl_settings *settings,
                          const bl_files *files, bl_error *error);

/* Reads the file of --paths, if the settings name one, and adds the settings that describe it. Free
 * its snapshots even if this fails. */
bool bl_read_paths(bl_path_file *file, bl_settings *settings, const bl_files *files,
                   bl_error *error);

/* Writes the path of the file that a setting names. One in a scenario lies beside that scenario. */
void bl_locate_file(const bl_setting *setting, const char *scenario, char path[PATH_MAX]);

/* Refuses an input that would be written over. */
bool bl_check_not_output(const bl_files *files, const char *path, bl_error *error);
