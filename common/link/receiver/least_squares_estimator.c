#include "link/receiver/estimator.h"

#include <assert.h>

typedef struct {
    bl_pilots pilots;
    int antennas;
    size_t entries;
    bl_lanes *channels; /* [subcarrier][entry] */
} state;

static void *create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing)
{
    (void)kernels;
    state *s = BL_TAKE(arena, 1, state);
    if (!s)
        return NULL;
    s->pilots = bl_framing_pilots(framing);
    assert(s->pilots.count >= s->pilots.streams);
    s->antennas = framing->link->channel.rx_antennas;
    s->entries = (size_t)s->antennas * (size_t)s->pilots.streams;
    s->channels = BL_TAKE(arena, framing->sizes.subcarriers * s->entries, bl_lanes);
    return s;
}

static double estimate(void *self, const bl_observation *observation)
{
    const state *s = self;
    for (int k = 0; k < s->pilots.subcarriers; k++) {
        const bl_symbols pilots = {.subcarrier = (size_t)k, .content = BL_PILOTS, .count = (size_t)s->pilots.count};
        bl_pilots_estimate(&s->pilots, k, bl_frame_buffer_read(observation->received, pilots), s->antennas,
                           s->channels + (size_t)k * s->entries);
    }
    return observation->noise / s->pilots.count;
}

static const bl_lanes *channel_at(void *self, size_t subcarrier)
{
    const state *s = self;
    return s->channels + subcarrier * s->entries;
}

const bl_estimator bl_least_squares_estimator = {.create = create, .estimate = estimate, .channel_at = channel_at};
