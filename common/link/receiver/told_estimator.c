#include "link/matrices.h"
#include "link/receiver/estimator.h"

#include <assert.h>
#include <math.h>

typedef struct {
    bl_matrix_array shape;
    double error_variance;
    const float complex *told;
    bl_lanes *channel; /* of the tile in hand */
} state;

static void *create(bl_arena *arena, const bl_kernels *kernels, const bl_framing *framing)
{
    const double error_db = framing->link->csi.error_db;
    state *s = BL_TAKE(arena, 1, state);
    if (!s)
        return NULL;
    s->shape = bl_matrix_array_of(framing, kernels, BL_EFFECTIVE_CHANNELS, (bl_portion){0});
    s->error_variance = isnan(error_db) ? 0 : pow(10, error_db / 10);
    s->channel = BL_TAKE(arena, s->shape.entries, bl_lanes);
    return s;
}

static void estimate(void *self, const bl_observation *observation)
{
    assert(observation->told);
    state *s = self;
    s->told = observation->told;
    s->shape.portion = observation->portion;
}

static const bl_lanes *channel_at(void *self, size_t tile, size_t segment)
{
    const state *s = self;
    bl_matrices_load(&s->shape, s->told + bl_matrices_segment(&s->shape, segment), tile,
                     s->channel);
    return s->channel;
}

static double error_at(const void *self, size_t segment)
{
    (void)segment;
    return ((const state *)self)->error_variance;
}

const bl_estimator bl_told_estimator = {
    .create = create, .estimate = estimate, .channel_at = channel_at, .error_at = error_at};
