/* What `beamlink COMMAND --help` prints. */
#pragma once

#include "command.h"

/* Prints a command's help on standard output. `topic` is NULL for the first page, "all", or the
 * name of a topic or of an option. Returns false for any other, and the error then lists the
 * topics. */
bool bl_help_print(const bl_command *command, const char *topic, bl_error *error);

/* The word that names a topic after --help. */
const char *bl_help_topic_name(bl_help_topic topic);
