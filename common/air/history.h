/* What one radio has sent lately. Each of its links reads that with a delay of its own. */
#pragma once

#include "air/waveforms.h"

typedef struct {
    int antennas;
    bl_waveforms ring; /* its stride is its length */
    size_t next;       /* where the next sample goes */
} bl_history;

/* Makes a silent history that holds a chunk, and so many samples before it. */
bl_history bl_history_take(bl_arena *arena, int antennas, size_t before);

/* Appends a chunk. */
void bl_history_append(bl_history *history, bl_waveforms chunk, size_t samples);

/* Copies consecutive samples. The first is `age` samples old, where the newest is 1 sample old. */
void bl_history_read(const bl_history *history, size_t age, size_t samples, bl_waveforms out);
