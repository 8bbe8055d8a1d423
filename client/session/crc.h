/* The CRC-32 that follows a frame's data. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <zlib.h>

enum { BL_CRC_BYTES = 4 };

static inline void bl_append_crc(uint8_t *frame, size_t data_size)
{
    const uint32_t crc = (uint32_t)crc32_z(0, frame, data_size);
    memcpy(frame + data_size, &crc, sizeof crc);
}

static inline bool bl_has_good_crc(const uint8_t *frame, size_t data_size)
{
    const uint32_t crc = (uint32_t)crc32_z(0, frame, data_size);
    return memcmp(frame + data_size, &crc, sizeof crc) == 0;
}
