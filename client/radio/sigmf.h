/* SigMF: a file of samples, and its metadata beside it. */
#pragma once

#include "base/error.h"

#include <jansson.h>
#include <limits.h>

/* From the name of either file, that of the "data" or the "meta". False if it is no such name. */
bool bl_sigmf_name(const char *name, const char *kind, char path[PATH_MAX]);

/* The metadata of a recording that is one channel of cf32_le and nothing else, or NULL. */
json_t *bl_sigmf_load(const char *name, bl_error *error);

/* Metadata for one channel of cf32_le, with our extension declared. The rate is left out if NaN. */
json_t *bl_sigmf_describe(double sample_rate, const char *description);
