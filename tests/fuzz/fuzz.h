#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { FUZZ_PATH = 64 };

/* Writes an input to a new file, for a reader that takes a name. The caller removes it. */
static inline void write_input(const uint8_t *data, size_t size, char path[FUZZ_PATH])
{
    snprintf(path, FUZZ_PATH, "/dev/shm/beamlink-fuzz-XXXXXX");
    const int descriptor = mkstemp(path);
    if (descriptor < 0 || write(descriptor, data, size) != (ssize_t)size)
        abort();
    close(descriptor);
}
