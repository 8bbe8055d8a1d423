/* Signs that a channel file was not read as its owner meant it. */
#pragma once

#include "input/channel_file.h"

/* Fills in the doubts among the facts, and leaves the rest alone. What an option has stated is not
 * doubted. */
void bl_channel_file_doubt(const bl_channel_file *file, const bl_array *array,
                           bl_channel_reading reading, bl_recording_facts *facts);
