#include "detect/factors.h"

bl_layering bl_layering_with_top(const bl_group *group, int top, int skipped)
{
    bl_layering layering = {.skipped = skipped};
    for (int layer = 0; layer < group->size; layer++)
        layering.symbols[layer] = (top + 1 + layer) % group->size;
    return layering;
}

bl_factors bl_factors_take(bl_arena *arena, const bl_group *group)
{
    const size_t entries = (size_t)group->size * (size_t)group->size;
    return (bl_factors){.q_adjoint = BL_TAKE(arena, entries, bl_lanes),
                        .r = BL_TAKE(arena, entries, bl_lanes)};
}

bl_factorizer bl_factorizer_take(bl_arena *arena, const bl_detector_spec *spec)
{
    const size_t size = (size_t)spec->group->size;
    return (bl_factorizer){.spec = spec,
                           .ordered = BL_TAKE(arena, size * size, bl_lanes),
                           .rotated = BL_TAKE(arena, spec->chunk * size, bl_lanes)};
}

void bl_factorize(const bl_factorizer *work, const bl_layering *layering,
                  const bl_group_channel *given, bl_factors factors)
{
    const int size = work->spec->group->size;
    for (int row = 0; row < size; row++)
        for (int layer = 0; layer < size; layer++)
            work->ordered[row * size + layer] =
                given->matrix[row * size + layering->symbols[layer]];
    work->spec->kernels->qr(work->ordered, size, size, given->frames, factors.q_adjoint, factors.r);
}

const bl_lanes *bl_rotate(const bl_factorizer *work, const bl_layering *layering,
                          bl_factors factors, const bl_codewords *codewords, int v)
{
    const bl_layout *layout = work->spec->layout;
    const bl_group *group = work->spec->group;
    float complex phases[BL_MAX_LAYERS];
    for (int u = 0; u < group->size; u++)
        phases[u] = conjf(group->phases[v][u]);
    const bl_transform rotation = {
        .rows = group->size - layering->skipped,
        .columns = group->size,
        .matrix = factors.q_adjoint + (ptrdiff_t)layering->skipped * group->size,
        .from = group->cells[v],
        .phases = v > 0 ? phases : NULL, /* the first vector has none */
        .in_stride = (size_t)layout->uses * (size_t)layout->streams,
        .out_stride = (size_t)group->size,
    };
    work->spec->kernels->transform(&rotation, codewords->cells, codewords->count, codewords->frames,
                                   work->rotated);
    return work->rotated;
}
