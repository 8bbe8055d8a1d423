/* What an input's SigMF metadata says of its samples. */
#pragma once

#include "radio/port.h"

/* Gives an input the format, the channels, the sample rate and the frequency that SigMF metadata
 * states. */
bool bl_sigmf_parse(bl_radio_port *port, const char *text, bl_error *error);

/* Reads the metadata beside the port's file with bl_sigmf_parse. */
bool bl_sigmf_load(bl_radio_port *port, bl_error *error);
