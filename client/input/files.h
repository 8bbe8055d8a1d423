/* The user's precoder and channel files. Only the client opens them. */
#pragma once

#include "options/config.h"

/* Reads the files that the settings name, and then the configuration. Paths from a scenario are
 * relative to it; `scenario` is its path, or NULL. *recording is NULL or for the caller to free. */
bool bl_config_from_files(bl_config *config, float complex **recording, const bl_settings *settings,
                          const char *scenario, bl_error *error);

/* Whether two paths are one existing file. Either may be NULL. */
bool bl_same_file(const char *a, const char *b);

bool bl_has_extension(const char *path, const char *extension);
