#include "air/history.h"

#include "base/error.h"

#include <assert.h>
#include <string.h>

bl_history bl_history_take(bl_arena *arena, int antennas, size_t before)
{
    const size_t length = before + BL_CHUNK;
    float *values = BL_TAKE(arena, 2 * (size_t)antennas * length, float);
    return (bl_history){.antennas = antennas, .ring = {.first = values, .stride = length}};
}

void bl_history_append(bl_history *history, bl_waveforms chunk, size_t samples)
{
    const size_t length = history->ring.stride;
    const size_t until_end = BL_MIN(samples, length - history->next);
    for (int part = 0; part < 2 * history->antennas; part++) {
        const float *from = bl_waveform_part(chunk, part);
        float *ring = bl_waveform_part(history->ring, part);
        memcpy(ring + history->next, from, until_end * sizeof *ring);
        memcpy(ring, from + until_end, (samples - until_end) * sizeof *ring);
    }
    history->next = (history->next + samples) % length;
}

void bl_history_read(const bl_history *history, size_t age, size_t samples, bl_waveforms out)
{
    const size_t length = history->ring.stride;
    assert(samples <= age && age <= length);
    const size_t first = (history->next + length - age) % length;
    const size_t until_end = BL_MIN(samples, length - first);
    for (int part = 0; part < 2 * history->antennas; part++) {
        const float *ring = bl_waveform_part(history->ring, part);
        float *to = bl_waveform_part(out, part);
        memcpy(to, ring + first, until_end * sizeof *ring);
        memcpy(to + until_end, ring, (samples - until_end) * sizeof *ring);
    }
}
