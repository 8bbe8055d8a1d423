/* A .npy, .npz or .mat file, through to its channel matrices. libmatio cannot stand fuzzing, which
 * is why beamlink-mat is a process of its own; here it is started as for a user. */
#include "arrays/array_file.h"
#include "fuzz.h"
#include "input/channel_doubts.h"

#include <stdlib.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char path[FUZZ_PATH];
    write_input(data, size, path);
    bl_array array = {0};
    bl_channel_file file = {0};
    bl_error error;
    const bl_channel_reading reading = {.order = (bl_channel_order)(size % 3),
                                        .axes = size % 5 ? NULL : "frames,rx,subcarriers",
                                        .normalizes = size % 2};
    if (bl_array_load(&array, path, 1 << 16, &error) &&
        bl_channel_file_read(&file, &array, reading, &error))
        bl_channel_file_doubt(&file, &array, reading, &(bl_recording_facts){0});
    free(file.matrices);
    free(array.storage);
    unlink(path);
    return 0;
}
