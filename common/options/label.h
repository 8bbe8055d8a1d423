/* Short descriptions of a configuration, for tables and legends. They are cut to fit. */
#pragma once

#include "options/config.h"

/* Writes the curve's name, or else a description such as "pc 2x2 16qam rate 2/3". */
void bl_config_label(const bl_config *config, char *label, size_t size);

/* Writes a description that leaves out the named options. Their list ends with NULL. */
void bl_config_describe(const bl_config *config, const char *const *omitted, char *text,
                        size_t size);

/* The same for the channel alone, with its subcarriers. */
void bl_config_describe_channel(const bl_config *config, char *text, size_t size);
