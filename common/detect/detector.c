#include "detect/detector.h"

#include <assert.h>
#include <string.h>

struct bl_detector {
    bl_detector_spec spec;
    const bl_detector_algorithm *algorithm;
    void *self;
    bl_lanes *matrix; /* size x size */
};

/* There is no default, so the compiler points here when a method is added. */
static const bl_detector_algorithm *choose_algorithm(const bl_detector_spec *spec)
{
    switch (bl_detection_method(spec->detection, spec->group)) {
    case BL_EXHAUSTIVE:
        return &bl_exhaustive_search;
    case BL_ZERO_FORCING:
        return &bl_zero_forcing;
    case BL_SPHERE:
        return bl_detection_is_lazy(spec->detection, spec->group) ? &bl_lazy_sphere
                                                                  : &bl_classical_sphere;
    case BL_PROPAGATION:
        return &bl_expectation_propagation;
    case BL_AUTO:
        break;
    }
    return NULL;
}

bl_detector *bl_detector_create(bl_arena *arena, const bl_detector_spec *spec)
{
    bl_detector *d = BL_TAKE(arena, 1, bl_detector);
    if (!d)
        return NULL;
    d->spec = *spec;
    d->algorithm = choose_algorithm(spec);
    assert(d->algorithm);
    d->self = d->algorithm->create(arena, &d->spec);
    d->matrix = BL_TAKE(arena, (size_t)spec->group->size * (size_t)spec->group->size, bl_lanes);
    return arena->failed ? NULL : d;
}

bl_detector_channel *bl_detector_add_channel(const bl_detector *detector, bl_arena *arena)
{
    bl_detector_channel *channel = detector->algorithm->add_channel(detector->self, arena);
    return arena->failed ? NULL : channel;
}

/* The matrix from a vector's symbols to its cells: Lambda G when beamforming. */
static void build_matrix(bl_detector *d, const bl_lanes *coupling)
{
    const bl_group *group = d->spec.group;
    const int size = group->size, streams = d->spec.layout->streams;
    const int *cells = group->cells[0];
    memset(d->matrix, 0, (size_t)size * (size_t)size * sizeof *d->matrix);
    for (int row = 0; row < size; row++)
        for (int u = 0; u < size; u++) {
            const bool is_same_use = cells[u] / streams == cells[row] / streams;
            if (d->spec.streams_interfere ? !is_same_use : u != row)
                continue;
            const bl_lanes *gain = &coupling[cells[row] % streams * streams + cells[u] % streams];
            for (int n = 0; n < size; n++)
                bl_lanes_add_product(&d->matrix[row * size + n], gain,
                                     (float complex)group->generator[u * size + n]);
        }
}

void bl_detector_prepare(bl_detector *detector, bl_detector_channel *channel,
                         const bl_lanes *coupling, double noise, int frames)
{
    assert(frames > 0 && frames <= BL_LANES && noise >= 0);
    const bl_group_channel given = {.matrix = detector->matrix, .noise = noise, .frames = frames};
    build_matrix(detector, coupling);
    detector->algorithm->prepare(detector->self, channel, &given);
}

bool bl_detector_take(bl_detector *detector, bl_detector_channel *channel,
                      const bl_codewords *codewords, bl_metrics metrics, bl_effort *effort)
{
    assert(codewords->count <= detector->spec.chunk);
    return detector->algorithm->take(detector->self, channel, codewords, metrics, effort);
}

bool bl_detector_finish(bl_detector *detector, bl_detector_channel *channel, bl_metrics metrics,
                        bl_effort *effort)
{
    if (!detector->algorithm->finish)
        return true;
    return detector->algorithm->finish(detector->self, channel, metrics, effort);
}

bool bl_detector_refine(bl_detector *detector, const bl_detector_channel *channel,
                        const uint32_t *wanted, bl_metrics metrics, bl_effort *effort)
{
    if (!detector->algorithm->refine)
        return true;
    return detector->algorithm->refine(detector->self, channel, wanted, metrics, effort);
}
