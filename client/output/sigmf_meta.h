/* SigMF keeps samples in one file, and their metadata in another beside it. */
#pragma once

#include "base/json.h"

#include <limits.h>

/* From the name of either file, writes that of the `kind` "data" or "meta". False if the name is
 * not one of SigMF's. */
bool bl_sigmf_name(const char *name, const char *kind, char path[PATH_MAX]);

/* Metadata for one channel of a datatype such as "cf32_le", with our extension declared. The sample
 * rate is left out if it is NaN. */
json_t *bl_sigmf_describe(const char *datatype, double sample_rate, const char *description);
