/* A .npy file, down to its last value. */
#include "input/npy.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    bl_npy array;
    bl_error error;
    if (bl_npy_parse(&array, (const char *)data, size, &error))
        for (size_t i = 0; i < array.count; i++)
            bl_npy_at(&array, i);
    return 0;
}
