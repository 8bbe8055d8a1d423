/* SigMF: a file of samples, and its metadata beside it. */
#pragma once

#include "radio/port.h"

#include <jansson.h>

/* From the name of either file, that of the "data" or the "meta". False if it is no such name. */
bool bl_sigmf_name(const char *name, const char *kind, char path[PATH_MAX]);

/* Gives an input the format, the channels, the sample rate and the frequency that the metadata
 * states. The second function reads that from beside the port's file. */
bool bl_sigmf_parse(bl_radio_port *port, const char *text, bl_error *error);
bool bl_sigmf_load(bl_radio_port *port, bl_error *error);

/* Metadata for one channel, with our extension declared. The rate is left out if NaN. */
json_t *bl_sigmf_describe(bl_sample_format format, double sample_rate, const char *description);
