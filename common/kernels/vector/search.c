/* The exhaustive search: every lane walks the same tree, so nothing branches on the data. */
#include "kernels/vector/simd.h"

/* The product refuses exhaustive searches that need more than this. */
enum { MOST_CANDIDATES = 4 * BL_MAX_POINTS };

typedef struct tree {
    int count; /* candidates in a layer */
    bool is_real, l1;
    int lowest;          /* the lowest layer that is tried, and not rounded */
    const float *values; /* by label: amplitudes, or (re, im) pairs */
    const bl_lanes *r;
    size_t r_stride;
    int lane;
    vf to_steps, step_energy; /* 1 / (r00 step), and (r00 step)^2 */
    vf middle;                /* (levels - 1) / 2 */
    vf *best;                 /* [layer][label]: the least metric with that label there */
    vf (*bottom)(const struct tree *, const vc *, vf); /* searches from layer `bottom_top` down */
    int bottom_top;
} tree;

INLINE vc entry(const tree *t, int row, int column)
{
    return vc_load(&t->r[(size_t)row * t->r_stride + (size_t)column], t->lane);
}

/* y - r x, for the candidate x with this label. */
INLINE vc subtract(vc y, vc r, const float *values, int label, bool is_real)
{
    if (is_real)
        return (vc){.re = y.re - r.re * values[label]};
    const float re = values[2 * label], im = values[2 * label + 1];
    return (vc){.re = y.re - r.re * re + r.im * im, .im = y.im - r.re * im - r.im * re};
}

INLINE vf cost(vf miss, bool l1)
{
    if (l1)
        return vf_abs(miss);
    return miss * miss;
}

/* Adds the cost of a candidate in its own layer, where r is real. */
INLINE vf add_cost(vf sum, vc y, vf r, const float *values, int label, bool is_real, bool l1)
{
    const vf re = y.re - r * values[is_real ? label : 2 * label];
    sum += cost(re, l1);
    if (is_real)
        return sum;
    const vf im = y.im - r * values[2 * label + 1];
    return sum + cost(im, l1);
}

/* The squared distance from `position` to the nearest of 0, 1, ..., top. */
INLINE vf off_grid(vf position, vf top)
{
    const vf miss = position - vf_round(vf_min(vf_max(position, (vf){0}), top));
    return miss * miss;
}

/* Tries layer 1, and rounds layer 0 under each of its candidates. */
INLINE vf sliced_bottom(const tree *t, const vc *y, vf above, int count, bool is_real, vf *best)
{
    const vf top = t->middle + t->middle, r11 = entry(t, 1, 1).re, step_energy = t->step_energy;
    const vc r01 = entry(t, 0, 1),
             coupling = {.re = r01.re * t->to_steps, .im = r01.im * t->to_steps};
    const vc start = {.re = y[0].re * t->to_steps + t->middle,
                      .im = y[0].im * t->to_steps + t->middle};
    const vc own = y[1];
    const float *values = t->values;
    vf least = vf_all(INFINITY);
    for (int label = 0; label < count; label++) {
        const vc position = subtract(start, coupling, values, label, is_real);
        vf miss = off_grid(position.re, top);
        if (!is_real)
            miss += off_grid(position.im, top);
        const vf metric =
            add_cost(above, own, r11, values, label, is_real, false) + miss * step_energy;
        best[label] = vf_min(best[label], metric);
        least = vf_min(least, metric);
    }
    return least;
}

/* Tries layer 0. */
INLINE vf plain_bottom(const tree *t, const vc *y, vf above, int count, bool is_real, bool l1,
                       vf *best)
{
    const vf r00 = entry(t, 0, 0).re;
    const vc own = y[0];
    const float *values = t->values;
    vf least = vf_all(INFINITY);
    for (int label = 0; label < count; label++) {
        const vf metric = add_cost(above, own, r00, values, label, is_real, l1);
        best[label] = vf_min(best[label], metric);
        least = vf_min(least, metric);
    }
    return least;
}

/* Tries layers 2 and 1 in one go. With `count` a constant, layer 1 lives in registers. */
INLINE vf sliced_floors(const tree *t, const vc *y, vf above, int count, bool is_real)
{
    const tree local = *t;
    const vc r02 = entry(t, 0, 2), r12 = entry(t, 1, 2), y0 = y[0], y1 = y[1], y2 = y[2];
    const vf r22 = entry(t, 2, 2).re;
    vf least = vf_all(INFINITY), best[16], *kept = t->best + count;
    for (int label = 0; label < count; label++)
        best[label] = kept[label];
    for (int label = 0; label < count; label++) {
        const vc rest[2] = {subtract(y0, r02, local.values, label, is_real),
                            subtract(y1, r12, local.values, label, is_real)};
        const vf sum = add_cost(above, y2, r22, local.values, label, is_real, false);
        const vf metric = sliced_bottom(&local, rest, sum, count, is_real, best);
        kept[count + label] = vf_min(kept[count + label], metric);
        least = vf_min(least, metric);
    }
    for (int label = 0; label < count; label++)
        kept[label] = best[label];
    return least;
}

static vf sliced_two(const tree *t, const vc *y, vf above)
{
    if (!t->is_real)
        return t->count == 4 ? sliced_floors(t, y, above, 4, false)
                             : sliced_floors(t, y, above, 16, false);
    if (t->count <= 4)
        return t->count == 2 ? sliced_floors(t, y, above, 2, true)
                             : sliced_floors(t, y, above, 4, true);
    return t->count == 8 ? sliced_floors(t, y, above, 8, true)
                         : sliced_floors(t, y, above, 16, true);
}

static vf sliced_one(const tree *t, const vc *y, vf above)
{
    const tree local = *t;
    if (t->is_real)
        return sliced_bottom(&local, y, above, t->count, true, t->best + t->count);
    return sliced_bottom(&local, y, above, t->count, false, t->best + t->count);
}

static vf plain_one(const tree *t, const vc *y, vf above)
{
    if (t->is_real || t->l1)
        return plain_bottom(t, y, above, t->count, t->is_real, t->l1, t->best);
    return plain_bottom(t, y, above, t->count, false, false, t->best);
}

/* Returns the least metric below this node. */
static vf descend(const tree *t, int layer, const vc *y, vf above)
{
    vf least = vf_all(INFINITY), *best = t->best + layer * t->count;
    vc rest[BL_MAX_LAYERS];
    for (int label = 0; label < t->count; label++) {
        const vf sum = add_cost(above, y[layer], entry(t, layer, layer).re, t->values, label,
                                t->is_real, t->l1);
        for (int row = 0; row < layer; row++)
            rest[row] = subtract(y[row], entry(t, row, layer), t->values, label, t->is_real);
        const vf metric =
            layer - 1 == t->bottom_top ? t->bottom(t, rest, sum) : descend(t, layer - 1, rest, sum);
        best[label] = vf_min(best[label], metric);
        least = vf_min(least, metric);
    }
    return least;
}

/* Folds the table in half for each bit, first bit first. Spoils `best`. */
INLINE void write_llrs(vf *best, int count, int lane, bl_reals *llrs)
{
    UNROLL(4)
    for (int half = count / 2; half; half /= 2) {
        vf zero = best[0], one = best[half];
        best[0] = vf_min(zero, one);
        for (int i = 1; i < half; i++) {
            zero = vf_min(zero, best[i]);
            one = vf_min(one, best[half + i]);
            best[i] = vf_min(best[i], best[half + i]);
        }
        vf_store(llrs++, lane, one - zero);
    }
}

/* A real tree with a single layer to try. With `count` a constant it lives in registers. */
INLINE void search_shallow(const bl_search *s, const tree *t, const bl_lanes *y, size_t repeats,
                           int count, bl_reals *llrs)
{
    const tree local = *t;
    const int top = local.lowest;
    const size_t bits = (size_t)s->alphabet->bits, out_stride = s->out_stride;
    llrs += s->first_bits[top];
    for (size_t i = 0; i < repeats; i++, y += s->in_stride, llrs += out_stride)
        for (size_t axis = 0; axis < 2; axis++) {
            const vc part[2] = {{.re = vf_load(axis ? &y[0].im : &y[0].re, local.lane)},
                                {.re = vf_load(axis ? &y[top].im : &y[top].re, local.lane)}};
            vf best[16];
            for (int label = 0; label < count; label++)
                best[label] = vf_all(INFINITY);
            if (top)
                sliced_bottom(&local, part, (vf){0}, count, true, best);
            else
                plain_bottom(&local, part, (vf){0}, count, true, local.l1, best);
            write_llrs(best, count, local.lane, llrs + axis * bits / 2);
        }
}

/* The 4x4 link's real tree of four layers, with the lowest rounded. With `count` a small constant,
 * every least metric lives in a register. */
INLINE void search_four(const bl_search *s, const tree *t, const bl_lanes *y, size_t repeats,
                        int count, bl_reals *llrs)
{
    const int bits = s->alphabet->bits;
    const vc r03 = entry(t, 0, 3), r13 = entry(t, 1, 3), r23 = entry(t, 2, 3);
    const vf r33 = entry(t, 3, 3).re;
    vf best[16];
    tree local = *t;
    local.best = best;
    for (size_t i = 0; i < repeats; i++, y += s->in_stride, llrs += s->out_stride)
        for (int axis = 0; axis < 2; axis++) {
            vc part[4];
            for (int layer = 0; layer < 4; layer++)
                part[layer] = (vc){.re = vf_load(axis ? &y[layer].im : &y[layer].re, local.lane)};
            for (int k = count; k < 4 * count; k++)
                best[k] = vf_all(INFINITY);
            UNROLL(4)
            for (int label = 0; label < count; label++) {
                const vc rest[3] = {subtract(part[0], r03, local.values, label, true),
                                    subtract(part[1], r13, local.values, label, true),
                                    subtract(part[2], r23, local.values, label, true)};
                const vf sum = add_cost((vf){0}, part[3], r33, local.values, label, true, false);
                best[3 * count + label] = sliced_floors(&local, rest, sum, count, true);
            }
            UNROLL(3)
            for (int layer = 1; layer < 4; layer++)
                if (layer >= s->first_wanted)
                    write_llrs(best + layer * count, count, local.lane,
                               llrs + s->first_bits[layer] + axis * bits / 2);
        }
}

static void search_deep(const bl_search *s, const tree *t, const bl_lanes *y, size_t repeats,
                        bl_reals *llrs)
{
    const int top = s->layers - 1, bits = s->alphabet->bits;
    for (size_t i = 0; i < repeats; i++, y += s->in_stride, llrs += s->out_stride)
        for (int axis = 0; axis < (s->split ? 2 : 1); axis++) {
            vc part[BL_MAX_LAYERS];
            for (int layer = 0; layer <= top; layer++) {
                part[layer] = vc_load(&y[layer], t->lane);
                if (axis)
                    part[layer].re = part[layer].im;
            }
            for (int k = t->lowest * t->count; k < s->layers * t->count; k++)
                t->best[k] = vf_all(INFINITY);
            if (top <= t->bottom_top)
                t->bottom(t, part, (vf){0});
            else
                descend(t, top, part, (vf){0});
            for (int layer = s->first_wanted; layer <= top; layer++)
                write_llrs(t->best + layer * t->count, t->count, t->lane,
                           llrs + s->first_bits[layer] + axis * bits / 2);
        }
}

void KERNEL(search)(const bl_search *search, const bl_lanes *y, size_t repeats, int frames,
                    bl_reals *llrs)
{
    const bl_alphabet *alphabet = search->alphabet;
    vf best[MOST_CANDIDATES];
    const int count = search->split ? alphabet->levels : 1 << alphabet->bits;
    const bool two_at_once = search->sliced && search->layers > 2 && count <= 16;
    tree t = {
        .count = count,
        .is_real = search->split,
        .l1 = search->l1,
        .lowest = search->sliced,
        .values = search->split ? alphabet->amplitudes : (const float *)alphabet->points,
        .r = search->r,
        .r_stride = search->r_stride,
        .middle = vf_all(0.5f * (float)(alphabet->levels - 1)),
        .best = best,
        .bottom = two_at_once      ? sliced_two
                  : search->sliced ? sliced_one
                                   : plain_one,
        .bottom_top = two_at_once ? 2 : search->sliced,
    };
    const bool shallow = search->split && search->layers - 1 == t.lowest;
    for (t.lane = 0; t.lane < frames; t.lane += FLOATS) {
        const vf spacing = entry(&t, 0, 0).re * alphabet->step;
        t.step_energy = spacing * spacing;
        t.to_steps = vf_select(t.step_energy > 0, 1.0f / spacing, (vf){0});
        if (shallow && t.count == 2)
            search_shallow(search, &t, y, repeats, 2, llrs);
        else if (shallow && t.count == 4)
            search_shallow(search, &t, y, repeats, 4, llrs);
        else if (shallow && t.count == 8)
            search_shallow(search, &t, y, repeats, 8, llrs);
        else if (search->split && search->sliced && search->layers == 4 && t.count == 4)
            search_four(search, &t, y, repeats, 4, llrs);
        else
            search_deep(search, &t, y, repeats, llrs);
    }
}
