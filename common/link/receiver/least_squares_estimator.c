#include "link/receiver/estimator.h"

#include <assert.h>

typedef struct {
    const bl_framing *framing;
    const bl_pilots *pilots;
    double noise;
    int antennas;
    size_t tiles, entries;
    bl_lanes *channels; /* [tile][entry] */
} state;

static void *create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing)
{
    (void)kernels;
    state *s = BL_TAKE(arena, 1, state);
    if (!s)
        return NULL;
    assert(framing->format->pilots > 0);
    s->framing = framing;
    s->pilots = bl_framing_pilots(framing, arena);
    s->antennas = framing->link->channel.rx_antennas;
    s->tiles = framing->tiles;
    s->entries = (size_t)s->antennas * (size_t)framing->format->grouping.streams;
    s->channels = BL_TAKE(arena, s->tiles * s->entries, bl_lanes);
    return s;
}

static void estimate(void *self, const bl_observation *observation)
{
    state *s = self;
    for (size_t tile = 0; tile < s->tiles; tile++) {
        const bl_symbols pilots = {
            .tile = tile, .content = BL_PILOTS, .count = (size_t)s->pilots->count};
        bl_pilots_estimate(s->pilots, tile, bl_frame_buffer_read(observation->received, pilots),
                           s->antennas, s->channels + tile * s->entries);
    }
    s->noise = observation->noise;
}

static const bl_lanes *channel_at(void *self, size_t tile, size_t segment)
{
    (void)segment;
    const state *s = self;
    return s->channels + tile * s->entries;
}

/* Where the fading moves, the estimate also grows old. */
static double error_at(const void *self, size_t segment)
{
    const state *s = self;
    const double age =
        bl_framing_segment_middle(s->framing, segment) - (s->pilots->count - 1) / 2.0;
    return s->noise / s->pilots->count + 2 * (1 - bl_framing_correlation(s->framing, age));
}

const bl_estimator bl_least_squares_estimator = {
    .create = create, .estimate = estimate, .channel_at = channel_at, .error_at = error_at};
