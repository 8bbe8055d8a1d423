/* Every method is a few passes. A pass orders the symbols, takes the QR of the group's channel in
 * that order, and searches the last layers of R:
 *   sphere        one pass;
 *   exhaustive    one pass, or two when layer 0 is rounded, since that layer gets no metrics;
 *   zero forcing  a pass for each symbol, on R's last layer alone, which is that symbol freed of
 *                 the others and scaled by its reliability. */
#include "detect/detector.h"

#include "detect/sphere.h"

#include <math.h>

typedef struct {
    int order[BL_MAX_LAYERS]; /* the symbol in each layer */
    int skipped;              /* layers that are not searched */
    int first_wanted;
} pass;

struct bl_factors {
    bl_lanes *q_adjoint[BL_MAX_LAYERS], *r[BL_MAX_LAYERS]; /* by pass */
    bl_sphere *spheres[BL_LANES];
    bl_lazy_channel *lazy;
};

struct bl_detector {
    bl_detector_spec spec;
    const bl_group *group;
    bl_method method;
    bl_lazy *lazy; /* NULL unless it is lazy */
    bool sliced, is_large;
    int pass_count;
    pass passes[BL_MAX_LAYERS];
    bl_lanes *channel, *ordered; /* size x size */
    bl_lanes *rotated;           /* Q^H y for each codeword */
};

static double layer_candidates(const bl_group *group, bl_modulation modulation)
{
    return exp2(bl_modulation_bits(modulation) / (group->splits ? 2.0 : 1.0));
}

static bool can_slice(const bl_group *group, bl_modulation modulation, bl_metric metric)
{
    return group->size > 1 && bl_modulation_is_qam(modulation) && metric == BL_L2;
}

double bl_search_size(const bl_group *group, bl_modulation modulation)
{
    return pow(layer_candidates(group, modulation), group->size);
}

double bl_exhaustive_leaves(const bl_group *group, bl_modulation modulation, bl_metric metric)
{
    const double all = bl_search_size(group, modulation);
    return can_slice(group, modulation, metric) ? 2 * all / layer_candidates(group, modulation)
                                                : all;
}

bl_method bl_detector_method(const bl_group *group, bl_modulation modulation,
                             bl_detection detection, bool hard)
{
    if (detection.method != BL_AUTO)
        return detection.method;
    if (detection.counting)
        return BL_SPHERE;
    /* A sphere search costs about as much as this many leaves in a vector lane, at the SNRs where a
     * curve spends its time. `tests/bench/run.sh cliffs` checks the choice. */
    const double unknowns = group->splits ? group->size : 2 * group->size;
    const double lazy = hard                      ? 700
                        : detection.llr_limit > 0 ? 20000
                                                  : 3000,
                 plain = hard ? 3000 : 4000 * unknowns * unknowns;
    const double break_even = detection.metric == BL_L1 || detection.is_complete ? plain : lazy;
    return bl_exhaustive_leaves(group, modulation, detection.metric) <= break_even ? BL_EXHAUSTIVE
                                                                                   : BL_SPHERE;
}

bool bl_detector_is_lazy(const bl_group *group, bl_modulation modulation, bl_detection detection,
                         bool hard)
{
    return bl_detector_method(group, modulation, detection, hard) == BL_SPHERE &&
           !detection.counting && !detection.is_complete && detection.metric == BL_L2;
}

/* Adds a pass that has symbol `top` in its last layer, and the others in turn. */
static void add_pass(bl_detector *d, int top, int skipped, int first_wanted)
{
    const size_t size = (size_t)d->group->size;
    pass *p = &d->passes[d->pass_count++];
    *p = (pass){.skipped = skipped, .first_wanted = first_wanted};
    for (size_t layer = 0; layer < size; layer++)
        p->order[layer] = (int)(((size_t)top + 1 + layer) % size);
}

bl_detector *bl_detector_create(bl_arena *arena, const bl_detector_spec *spec,
                                const bl_group *group)
{
    bl_detector *d = BL_TAKE(arena, 1, bl_detector);
    if (!d)
        return NULL;
    const bl_modulation modulation = spec->constellation->modulation;
    const bl_method method = bl_detector_method(group, modulation, spec->detection, spec->hard);
    const size_t size = (size_t)group->size;
    const int last = group->size - 1;
    d->spec = *spec;
    d->group = group;
    d->method = method;
    d->sliced = method == BL_EXHAUSTIVE && can_slice(group, modulation, spec->detection.metric);
    d->is_large = bl_exhaustive_leaves(group, modulation, spec->detection.metric) > 1000 &&
                  method == BL_EXHAUSTIVE;
    d->channel = BL_TAKE(arena, size * size, bl_lanes);
    d->ordered = BL_TAKE(arena, size * size, bl_lanes);
    d->rotated = BL_TAKE(arena, spec->codewords * size, bl_lanes);

    if (method == BL_ZERO_FORCING)
        for (int symbol = 0; symbol <= last; symbol++)
            add_pass(d, symbol, last, 0);
    else
        add_pass(d, last, 0, d->sliced);
    if (d->sliced)
        add_pass(d, 0, 0, last);
    const bl_lazy_spec lazy = {.kernels = spec->kernels,
                               .constellation = spec->constellation,
                               .group = group,
                               .hard = spec->hard,
                               .codewords = spec->frame_codewords,
                               .llr_limit = spec->detection.llr_limit};
    if (bl_detector_is_lazy(group, modulation, spec->detection, spec->hard))
        d->lazy = bl_lazy_create(arena, &lazy);
    return arena->failed ? NULL : d;
}

bl_factors *bl_detector_add_factors(const bl_detector *detector, bl_arena *arena)
{
    const bl_detector_spec *spec = &detector->spec;
    const bl_group *group = detector->group;
    const size_t entries = (size_t)group->size * (size_t)group->size;
    bl_factors *f = BL_TAKE(arena, 1, bl_factors);
    for (int p = 0; f && p < detector->pass_count; p++) {
        f->q_adjoint[p] = BL_TAKE(arena, entries, bl_lanes);
        f->r[p] = BL_TAKE(arena, entries, bl_lanes);
    }
    const bl_sphere_spec sphere = {.constellation = spec->constellation,
                                   .size = group->size,
                                   .split = group->splits,
                                   .l1 = spec->detection.metric == BL_L1,
                                   .hard = spec->hard,
                                   .counting = spec->detection.counting};
    if (f && detector->lazy)
        f->lazy = bl_lazy_add_channel(detector->lazy, arena);
    for (int lane = 0; f && lane < BL_LANES && detector->method == BL_SPHERE && !detector->lazy;
         lane++)
        f->spheres[lane] = bl_sphere_create(arena, &sphere);
    return arena->failed ? NULL : f;
}

/* The matrix from a vector's symbols to its cells: Lambda G when beamforming. */
static void build_channel(bl_detector *d, const bl_lanes *coupling)
{
    const int size = d->group->size, streams = d->spec.layout->streams;
    const int *cells = d->group->cells[0];
    for (int row = 0; row < size; row++) {
        bl_lanes *entries = &d->channel[(ptrdiff_t)row * size];
        for (int n = 0; n < size; n++)
            entries[n] = (bl_lanes){0};
        for (int u = 0; u < size; u++) {
            const bool reaches =
                d->spec.streams_interfere ? cells[u] / streams == cells[row] / streams : u == row;
            const bl_lanes *gain = &coupling[cells[row] % streams * streams + cells[u] % streams];
            for (int n = 0; n < size && reaches; n++)
                bl_lanes_add_product(&entries[n], gain,
                                     (float complex)d->group->generator[u * size + n]);
        }
    }
}

void bl_detector_prepare(bl_detector *detector, bl_factors *factors, const bl_lanes *coupling,
                         int frames)
{
    bl_detector *d = detector;
    const int size = d->group->size;
    build_channel(d, coupling);
    for (int p = 0; p < d->pass_count; p++) {
        for (int row = 0; row < size; row++)
            for (int layer = 0; layer < size; layer++)
                d->ordered[row * size + layer] = d->channel[row * size + d->passes[p].order[layer]];
        d->spec.kernels->qr(d->ordered, size, size, frames, factors->q_adjoint[p], factors->r[p]);
    }
    if (d->lazy)
        bl_lazy_prepare(d->lazy, factors->lazy, factors->r[0], frames);
    for (int lane = 0; lane < frames && factors->spheres[0]; lane++)
        bl_sphere_prepare(factors->spheres[lane], factors->r[0], lane);
}

/* Q^H Phi^H y, for vector v of each codeword. */
static void rotate(bl_detector *d, const bl_factors *f, const pass *p, int v, const bl_lanes *cells,
                   size_t codewords, int frames)
{
    const bl_layout *layout = d->spec.layout;
    const int size = d->group->size;
    float complex phases[BL_MAX_LAYERS];
    for (int u = 0; u < size; u++)
        phases[u] = conjf(d->group->phases[v][u]);
    const bl_transform rotation = {
        .rows = size - p->skipped,
        .columns = size,
        .matrix = &f->q_adjoint[p - d->passes][(ptrdiff_t)p->skipped * size],
        .from = d->group->cells[v],
        .phases = v > 0 ? phases : NULL,
        .in_stride = (size_t)layout->slots * (size_t)layout->streams,
        .out_stride = (size_t)size,
    };
    d->spec.kernels->transform(&rotation, cells, codewords, frames, d->rotated);
}

static bool search(bl_detector *d, const bl_factors *f, const pass *p, int v, size_t codewords,
                   int frames, bl_reals *llrs, bl_effort *effort)
{
    const bl_alphabet *alphabet = &d->spec.constellation->alphabet;
    const size_t size = (size_t)d->group->size, skipped = (size_t)p->skipped;
    const size_t stride = (size_t)d->spec.layout->slots * (size_t)d->spec.layout->streams;
    int symbols[BL_MAX_LAYERS];
    for (size_t layer = skipped; layer < size; layer++)
        symbols[layer - skipped] = d->group->symbols[v][p->order[layer]];
    if (d->method == BL_SPHERE) {
        for (int lane = 0; lane < frames; lane++)
            for (size_t i = 0; i < codewords; i++)
                if (*effort->cancel ||
                    !bl_sphere_search(f->spheres[lane], d->rotated + i * size, lane, symbols,
                                      llrs + i * stride * (size_t)alphabet->bits, effort->cancel,
                                      &effort->multiplications[lane]))
                    return false;
        return true;
    }
    const bl_search every = {
        .alphabet = alphabet,
        .layers = (int)(size - skipped),
        .split = d->group->splits,
        .sliced = d->sliced,
        .l1 = d->spec.detection.metric == BL_L1,
        .first_wanted = p->first_wanted,
        .r = f->r[p - d->passes] + skipped * (size + 1),
        .r_stride = size,
        .symbols = symbols,
        .in_stride = size,
        .out_stride = stride,
    };
    /* A large search goes a vector at a time, to notice a cancellation soon. */
    const size_t run = d->is_large ? 1 : codewords;
    for (size_t i = 0; i < codewords && !*effort->cancel; i += run)
        d->spec.kernels->search(&every, d->rotated + i * size, run, frames,
                                llrs + i * stride * (size_t)alphabet->bits);
    return !*effort->cancel;
}

bool bl_detector_take(bl_detector *detector, bl_factors *factors, const bl_lanes *cells,
                      size_t codewords, size_t first_bit, int frames, bl_metrics metrics,
                      bl_effort *effort)
{
    bl_detector *d = detector;
    const bl_layout *layout = d->spec.layout;
    const size_t bits = (size_t)layout->slots * (size_t)layout->streams *
                        (size_t)d->spec.constellation->alphabet.bits;
    for (int v = 0; v < d->group->vectors; v++)
        for (const pass *p = d->passes; p < d->passes + d->pass_count; p++) {
            rotate(d, factors, p, v, cells, codewords, frames);
            for (size_t i = 0; d->lazy && i < codewords; i++)
                bl_lazy_add(d->lazy, factors->lazy, d->rotated + i * (size_t)d->group->size, v,
                            first_bit + i * bits);
            if (!d->lazy &&
                !search(d, factors, p, v, codewords, frames, metrics.llrs + first_bit, effort))
                return false;
        }
    return true;
}

bool bl_detector_search(bl_detector *detector, bl_factors *factors, double noise, int frames,
                        bl_metrics metrics, bl_effort *effort)
{
    return !detector->lazy ||
           bl_lazy_search(detector->lazy, factors->lazy, noise, frames, metrics, effort);
}

bool bl_detector_refine(bl_detector *detector, const bl_factors *factors, const uint32_t *wanted,
                        bl_metrics metrics, bl_effort *effort)
{
    return !detector->lazy ||
           bl_lazy_refine(detector->lazy, factors->lazy, wanted, metrics, effort);
}
