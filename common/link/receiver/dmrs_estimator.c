/* Least squares on a slot's DM-RS. A layer that has its comb to itself takes each pilot for two
 * subcarriers. Two layers on a comb are told apart by the mean of two pilots, which serves four. */
#include "link/receiver/soundings.h"

#include <math.h>

typedef struct {
    bl_soundings soundings;
    float complex weights[BL_SLOT_SYMBOLS][BL_MAX_DMRS]; /* of each sounding, by segment */
    double noise;
    bl_portion portion;
    size_t tile;       /* that `held` is of */
    bl_lanes *held;    /* [sounding][entry] */
    bl_lanes *channel; /* of the segment in hand */
} state;

/* Between two soundings the weights are a straight line's. A channel that stands still takes the
 * mean. */
static void choose_weights(const bl_soundings *s, double time, float complex *weights)
{
    if (!bl_link_moves(s->framing->link) || s->count == 1) {
        for (size_t i = 0; i < s->count; i++)
            weights[i] = 1 / (float)s->count;
        return;
    }
    size_t later = 1;
    while (later + 1 < s->count && s->times[later] < time)
        later++;
    const double share =
        fmin(fmax((time - s->times[later - 1]) / (s->times[later] - s->times[later - 1]), 0), 1);
    weights[later - 1] = (float)(1 - share);
    weights[later] = (float)share;
}

static void *create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing)
{
    state *s = BL_TAKE(arena, 1, state);
    if (!s)
        return NULL;
    s->soundings = bl_soundings_take(arena, kernels, framing);
    for (size_t segment = 0; segment < framing->segments; segment++)
        choose_weights(&s->soundings, bl_framing_segment_middle(framing, segment),
                       s->weights[segment]);
    s->held = BL_TAKE(arena, s->soundings.count * s->soundings.entries, bl_lanes);
    s->channel = BL_TAKE(arena, s->soundings.entries, bl_lanes);
    return s;
}

static void estimate(void *self, const bl_observation *observation)
{
    state *s = self;
    bl_soundings_read(&s->soundings, observation);
    s->noise = observation->noise;
    s->portion = observation->portion;
    s->tile = SIZE_MAX;
}

static void hold_pilots(state *s, size_t tile, int lanes)
{
    const bl_soundings *soundings = &s->soundings;
    const int layers = soundings->framing->format->grouping.streams;
    for (size_t row = 0; row < soundings->count * soundings->entries; row++) {
        const float complex *pilots =
            soundings->values + row * soundings->pilots + tile * BL_LANES / 2;
        const bool is_shared = bl_dmrs_comb_is_shared(layers, (int)(row % (size_t)layers) / 2);
        for (int lane = 0; lane < lanes; lane++) {
            const int own = lane / 2;
            bl_lanes_set(&s->held[row], lane,
                         is_shared ? (pilots[own] + pilots[own ^ 1]) / 2 : pilots[own]);
        }
    }
    s->tile = tile;
}

static const bl_lanes *channel_at(void *self, size_t tile, size_t segment)
{
    state *s = self;
    const bl_soundings *soundings = &s->soundings;
    const int lanes = bl_framing_lanes(soundings->framing, s->portion, tile);
    if (tile != s->tile)
        hold_pilots(s, tile, lanes);
    soundings->kernels->weigh(s->held, s->weights[segment], soundings->count, soundings->entries,
                              lanes, s->channel);
    return s->channel;
}

/* It allows for the noise and for the motion. It knows nothing of the change across subcarriers. */
static double error_at(const void *self, size_t segment)
{
    const state *s = self;
    const bl_soundings *soundings = &s->soundings;
    const bl_framing *framing = soundings->framing;
    const int layers = framing->format->grouping.streams, sharing = layers - layers % 2;
    const double noise = s->noise * soundings->noise_share * (1 - 0.5 * sharing / layers);
    const double time = bl_framing_segment_middle(framing, segment);
    double error = 1;
    for (size_t i = 0; i < soundings->count; i++) {
        const double weight = crealf(s->weights[segment][i]);
        error += weight *
                 (weight * noise - 2 * bl_framing_correlation(framing, time - soundings->times[i]));
        for (size_t k = 0; k < soundings->count; k++)
            error += weight * crealf(s->weights[segment][k]) *
                     bl_framing_correlation(framing, soundings->times[k] - soundings->times[i]);
    }
    return fmax(error, 0);
}

const bl_estimator bl_dmrs_least_squares_estimator = {
    .create = create, .estimate = estimate, .channel_at = channel_at, .error_at = error_at};
